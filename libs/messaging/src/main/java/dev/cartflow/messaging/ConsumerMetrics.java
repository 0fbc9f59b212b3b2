package dev.cartflow.messaging;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.EnumMap;
import java.util.Map;

/** The meters of one consumer. */
final class ConsumerMetrics {
    private final MeterRegistry registry;
    private final Tags tags;
    private final Counter records;
    private final Counter pauses;
    private final Map<Failure.Reason, Counter> deadLetters = new EnumMap<>(Failure.Reason.class);

    ConsumerMetrics(MeterRegistry registry, Subscription subscription) {
        this.registry = registry;
        this.tags = Tags.of(
                "group",
                subscription.group(),
                "topic",
                requireNonNullElse(subscription.topic(), String.valueOf(subscription.pattern())));
        this.records = counter("cartflow.consumer.records", "Records finished", tags);
        this.pauses = counter("cartflow.consumer.pauses", "Times that reading paused", tags);
        for (Failure.Reason reason : Failure.Reason.values()) {
            deadLetters.put(
                    reason,
                    counter(
                            "cartflow.consumer.dead.letters",
                            "Records dead-lettered",
                            tags.and("reason", reason.name())));
        }
    }

    private Counter counter(String name, String description, Tags counterTags) {
        return Counter.builder(name).description(description).tags(counterTags).register(registry);
    }

    void watch(ResilientConsumer consumer) {
        Gauge.builder("cartflow.consumer.lag", consumer, ResilientConsumer::lag)
                .description("Records on this instance's partitions that are not finished")
                .tags(tags)
                .register(registry);
        Gauge.builder("cartflow.consumer.stalled", consumer, watched -> watched.isStalled() ? 1 : 0)
                .description("1 while it has lag and a closed breaker, and finishes nothing")
                .tags(tags)
                .register(registry);
        Gauge.builder("cartflow.consumer.paused", consumer, watched -> watched.isPaused() ? 1 : 0)
                .description("1 while reading is paused")
                .tags(tags)
                .register(registry);
    }

    long finished() {
        return (long) records.count();
    }

    void finished(int count) {
        records.increment(count);
    }

    void paused() {
        pauses.increment();
    }

    void deadLettered(Failure.Reason reason) {
        requireNonNull(deadLetters.get(reason)).increment();
    }
}
