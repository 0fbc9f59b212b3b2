package dev.cartflow.messaging;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.SmartLifecycle;

/** A running subscription. As a bean, it starts and drains with its application, and shows in its health. */
public final class ResilientConsumer implements SmartLifecycle, HealthIndicator {
    private static final int LAG_TIMEOUT_MILLIS = 1_000;

    private final Lane.Parts<?> parts;
    private final Supplier<List<Lane<?>>> newLanes;
    private final Topics topics;
    private volatile List<Lane<?>> lanes = List.of();

    ResilientConsumer(Lane.Parts<?> parts, Supplier<List<Lane<?>>> newLanes, Topics topics) {
        this.parts = parts;
        this.newLanes = newLanes;
        this.topics = topics;
    }

    /** Returns at once; the consumer joins its group when Kafka answers. */
    @Override
    public synchronized void start() {
        if (lanes.isEmpty()) {
            lanes = newLanes.get();
            lanes.forEach(Lane::start);
        }
    }

    @Override
    public synchronized void stop() {
        lanes.forEach(lane -> lane.poller.stopReading());
        for (Lane<?> lane : lanes) {
            try {
                lane.stop(parts.settings().drainTimeout());
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
        lanes = List.of();
    }

    /** Replaces the threads if one has died of an unexpected error. The new ones start from the committed offsets. */
    synchronized void restartIfBroken() {
        if (lanes.stream().anyMatch(Lane::isBroken)) {
            parts.progress().trouble("Its threads died and were restarted; the log has the error");
            stop();
            start();
        }
    }

    /** Threads that die again and again own no partitions to have lag on, and are a stall too. */
    void observeProgress() {
        parts.progress()
                .observe(
                        parts.metrics().finished(),
                        () -> !parts.guard().needsProbe()
                                && !parts.guard().isOpen()
                                && (lanes.stream().anyMatch(Lane::isBroken) || lag() > 0));
    }

    /** Whether it has had lag and a closed breaker for a while, and has finished nothing. */
    public boolean isStalled() {
        return parts.progress().isStalled();
    }

    @Override
    public boolean isRunning() {
        return !lanes.isEmpty();
    }

    public boolean isPaused() {
        return lanes.stream().anyMatch(lane -> lane.poller.isPaused());
    }

    /** The partitions that this instance owns now. */
    public Set<TopicPartition> partitions() {
        return leases().map(lease -> lease.partition).collect(Collectors.toSet());
    }

    /** A paused consumer is healthy: it waits for its store, and a restart would not help. */
    @Override
    public Health health() {
        Health.Builder health = lanes.stream().anyMatch(Lane::isBroken) ? Health.down() : Health.up();
        if (isStalled()) {
            health.down().withDetail("cause", parts.progress().cause());
        }
        return health.withDetail("stalled", isStalled())
                .withDetail("partitions", partitions().size())
                .withDetail("paused", isPaused())
                .build();
    }

    /** Asks the brokers, since a paused consumer fetches nothing and its own idea of the lag goes stale. */
    double lag() {
        Map<TopicPartition, Long> done = new HashMap<>();
        leases().filter(lease -> lease.done() != Lease.UNKNOWN)
                .forEach(lease -> done.put(lease.partition, lease.done()));
        if (done.isEmpty()) {
            return 0;
        }
        try {
            var ends = topics.admin()
                    .listOffsets(
                            done.keySet().stream()
                                    .collect(
                                            Collectors.toMap(partition -> partition, partition -> OffsetSpec.latest())),
                            new ListOffsetsOptions().timeoutMs(LAG_TIMEOUT_MILLIS))
                    .all()
                    .get();
            return ends.entrySet().stream()
                    .mapToLong(end -> Math.max(0, end.getValue().offset() - done.getOrDefault(end.getKey(), 0L)))
                    .sum();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return Double.NaN;
        } catch (ExecutionException | KafkaException unreachable) {
            return Double.NaN;
        }
    }

    private Stream<Lease> leases() {
        return lanes.stream().flatMap(lane -> lane.leases.all().stream());
    }
}
