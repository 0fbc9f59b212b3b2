package dev.cartflow.session.events;

import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.EventCodec;
import dev.cartflow.messaging.BatchHandler;
import dev.cartflow.messaging.Checkpoints;
import dev.cartflow.messaging.Delivery;
import dev.cartflow.messaging.Effects;
import dev.cartflow.messaging.Failure;
import dev.cartflow.messaging.PoisonException;
import dev.cartflow.session.reads.Waiters;
import dev.cartflow.session.stream.Replies;
import dev.cartflow.session.view.ViewWriter;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisException;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.dao.DataAccessException;
import org.springframework.stereotype.Component;

@Component
class EventHandler implements BatchHandler<CartEvent> {
    /** Replies by which Redis refuses every write for now. */
    private static final Pattern REFUSALS =
            Pattern.compile("\\b(OOM|READONLY|LOADING|BUSY|MISCONF|MASTERDOWN|NOREPLICAS|NOAUTH|NOPERM)\\b");

    private final ViewWriter view;
    private final Waiters waiters;
    private final Replies replies;
    private final Timer latency;

    EventHandler(ViewWriter view, Waiters waiters, Replies replies, MeterRegistry registry) {
        this.view = view;
        this.waiters = waiters;
        this.replies = replies;
        this.latency = Timer.builder("cartflow.end.to.end.latency")
                .description("From a command's timestamp in Kafka until its outcome is in the view")
                .serviceLevelObjectives(
                        Stream.of(5, 10, 25, 50, 100, 250, 500, 1_000, 2_500, 5_000, 10_000, 30_000, 60_000, 300_000)
                                .map(Duration::ofMillis)
                                .toArray(Duration[]::new))
                .register(registry);
    }

    @Override
    public CartEvent decode(ConsumerRecord<byte[], byte[]> record) {
        try {
            return EventCodec.decode(record.value());
        } catch (ContractException e) {
            throw new PoisonException(Failure.Reason.valueOf(e.kind().name()), e);
        }
    }

    /** Versions put a cart's events right in any order, so none has to wait for another. */
    @Override
    public String orderingKey(CartEvent event) {
        return event.eventId();
    }

    @Override
    public void handle(List<Delivery<CartEvent>> batch, Effects effects) {
        List<CartEvent> events = batch.stream().map(Delivery::value).toList();
        view.write(
                events,
                batch.stream()
                        .map(delivery -> new TopicPartition(
                                delivery.record().topic(), delivery.record().partition()))
                        .distinct()
                        .toList());
        replies.send(batch);
        waiters.written(events);
        long now = System.currentTimeMillis();
        for (Delivery<CartEvent> delivery : batch) {
            latency.record(Math.max(0, now - delivery.originTimestamp()), TimeUnit.MILLISECONDS);
        }
    }

    @Override
    public void canary() {
        view.canary();
    }

    /** Only an error that Redis itself sent back can be a record's fault. */
    @Override
    public boolean isOutage(Throwable failure) {
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        return cause instanceof RedisCommandExecutionException
                ? REFUSALS.matcher(String.valueOf(cause.getMessage())).find()
                : failure instanceof DataAccessException || failure instanceof RedisException;
    }

    @Override
    public String store() {
        return "redis";
    }

    @Override
    public Optional<Checkpoints> checkpoints() {
        return Optional.of(view);
    }
}
