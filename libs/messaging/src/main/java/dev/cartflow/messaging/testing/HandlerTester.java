package dev.cartflow.messaging.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.cartflow.messaging.BatchHandler;
import dev.cartflow.messaging.Blocked;
import dev.cartflow.messaging.ConsumerSettings;
import dev.cartflow.messaging.DeadLetterHeaders;
import dev.cartflow.messaging.Subscription;
import dev.cartflow.messaging.TopicSettings;
import dev.cartflow.messaging.internal.backlog.Backlog;
import dev.cartflow.messaging.internal.backlog.Lease;
import dev.cartflow.messaging.internal.backlog.Leases;
import dev.cartflow.messaging.internal.backlog.Pending;
import dev.cartflow.messaging.internal.health.Progress;
import dev.cartflow.messaging.internal.input.Decoder;
import dev.cartflow.messaging.internal.output.LetterHeaders;
import dev.cartflow.messaging.internal.output.Outputs;
import dev.cartflow.messaging.internal.support.LogText;
import dev.cartflow.messaging.internal.support.Spans;
import dev.cartflow.messaging.internal.worker.Calls;
import dev.cartflow.messaging.internal.worker.DecoratedCall;
import dev.cartflow.messaging.internal.worker.Workers;
import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.ratelimiter.RateLimiter;
import io.github.resilience4j.ratelimiter.RateLimiterConfig;
import io.github.resilience4j.retry.Retry;
import io.github.resilience4j.retry.RetryConfig;
import io.github.resilience4j.timelimiter.TimeLimiter;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.api.trace.propagation.W3CTraceContextPropagator;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.record.TimestampType;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.util.unit.DataSize;

/**
 * Runs a handler in the real worker, with a list in place of Kafka and no waits between attempts. Each call returns
 * when its records are processed or dead-lettered, or when the store has an outage.
 */
public final class HandlerTester<T> implements AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(HandlerTester.class);
    private static final String RECEIPTS = "cartflow.receipts";
    private static final Duration TIME_LIMIT = Duration.ofMinutes(1);
    private static final ConsumerSettings SETTINGS =
            new ConsumerSettings(2_000, 1, DataSize.ofMegabytes(16), TIME_LIMIT, Duration.ofSeconds(2));

    private final String topic;
    private final Lease lease;
    private final Decoder<T> decoder;
    private final Backlog<T> backlog;
    private final DecoratedCall decorated;
    private final Workers<T> workers;
    private final List<ProducerRecord<byte[], byte[]>> published = new ArrayList<>();
    private final Queue<ConsumerRecord<byte[], byte[]>> unread = new ArrayDeque<>();
    private long nextOffset;

    public HandlerTester(String topic, BatchHandler<T> handler) {
        Subscription subscription = Subscription.topic("test", topic);
        Spans spans = new Spans(OpenTelemetry.noop().getTracer(Spans.SCOPE), W3CTraceContextPropagator.getInstance());
        CircuitBreaker breaker = CircuitBreaker.ofDefaults("test");
        breaker.transitionToDisabledState();
        RateLimiterConfig noLimit = RateLimiterConfig.custom()
                .limitForPeriod(Integer.MAX_VALUE / 2)
                .limitRefreshPeriod(TIME_LIMIT)
                .build();
        RetryConfig atOnce =
                RetryConfig.custom().waitDuration(Duration.ofMillis(1)).build();
        Outputs outputs = new Outputs(
                subscription,
                new LetterHeaders(subscription.group(), "", RECEIPTS),
                spans,
                new Progress(new SimpleMeterRegistry(), subscription, topic, TIME_LIMIT));
        this.topic = topic;
        this.lease = new Lease(new TopicPartition(topic, 0));
        this.decoder = new Decoder<>(subscription, handler, spans);
        this.backlog = new Backlog<>(SETTINGS, 1);
        this.decorated = new DecoratedCall(
                handler,
                true,
                breaker,
                RateLimiter.of("test", noLimit),
                TimeLimiter.of(TIME_LIMIT),
                Bulkhead.ofDefaults("test"));
        Calls<T> calls =
                new Calls<>(handler, decorated, Retry.of("test", atOnce), spans, SETTINGS, SETTINGS.batchSize());
        Workers.Done<T> done = (batch, effects) -> {
            outputs.waves(batch, effects).stream()
                    .flatMap(List::stream)
                    .forEach(entry -> published.add(entry.record()));
            effects.acknowledged();
            backlog.finish(batch, effects);
        };
        this.workers = new Workers<>(1, calls, decoder, new Leases(), backlog, done, trouble -> {});
    }

    /** Sends the values under one key, as one batch. */
    public void send(String key, String... values) {
        send(Stream.of(values)
                .map(value -> new ProducerRecord<>(topic, key.getBytes(UTF_8), value.getBytes(UTF_8)))
                .toList());
    }

    public void send(List<ProducerRecord<byte[], byte[]>> records) {
        records.forEach(record -> unread.add(received(record)));
        resume();
    }

    /** Moves records to the backlog, until an outage keeps one from being decoded. */
    private void read() {
        try {
            while (!unread.isEmpty()) {
                Lease.Segment segment = lease.segment();
                Pending<T> record = decoder.decode(unread.element(), segment, false, false);
                segment.add(unread.remove().offset());
                backlog.add(List.of(record));
            }
        } catch (Decoder.Outage outage) {
            log.warn("Could not read a record: {}", LogText.rootCause(outage));
        }
    }

    private ConsumerRecord<byte[], byte[]> received(ProducerRecord<byte[], byte[]> record) {
        return new ConsumerRecord<>(
                topic,
                0,
                nextOffset++,
                requireNonNullElse(record.timestamp(), System.currentTimeMillis()),
                TimestampType.CREATE_TIME,
                ConsumerRecord.NULL_SIZE,
                ConsumerRecord.NULL_SIZE,
                record.key(),
                record.value(),
                record.headers(),
                Optional.empty());
    }

    /** Replays one of the {@link #deadLetters()}, as an operator would. */
    public void replay(ProducerRecord<byte[], byte[]> letter) {
        replay(letter, letter.value());
    }

    public void replay(ProducerRecord<byte[], byte[]> letter, byte @Nullable [] edited) {
        send(List.of(new ProducerRecord<>(topic, null, letter.key(), edited, sentBack(letter))));
    }

    /** Discards a dead letter, as an operator would. The handler sees the discard only if it unblocks a key. */
    public void discard(ProducerRecord<byte[], byte[]> letter) {
        if (Blocked.read(letter.headers()) != null) {
            Headers headers = sentBack(letter).add(DeadLetterHeaders.DISCARD, "true".getBytes(UTF_8));
            send(List.of(new ProducerRecord<>(topic, null, letter.key(), letter.value(), headers)));
        }
    }

    private static Headers sentBack(ProducerRecord<byte[], byte[]> letter) {
        Set<String> kept =
                Set.of(DeadLetterHeaders.ERROR_ID, DeadLetterHeaders.BLOCKED_KEY, DeadLetterHeaders.BLOCKED_ID);
        return new RecordHeaders(Stream.of(letter.headers().toArray())
                .filter(header -> kept.contains(header.key()) || !DeadLetterHeaders.describesFailure(header.key()))
                .toList());
    }

    /** Whether records wait because of an outage. */
    public boolean isPaused() {
        return !backlog.isEmpty() || !unread.isEmpty();
    }

    /** Retries the records that are waiting after an outage. */
    public void resume() {
        read();
        try {
            while (!backlog.isEmpty()) {
                workers.step(workers.next());
                if (workers.inOutage()) {
                    return;
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    /** The values that have been published to a topic, as text. */
    public List<String> published(String toTopic) {
        return records(toTopic).map(record -> new String(record.value(), UTF_8)).toList();
    }

    public List<ProducerRecord<byte[], byte[]>> deadLetters() {
        return records(TopicSettings.deadLetterTopic(topic)).toList();
    }

    public List<String> receipts() {
        return published(RECEIPTS);
    }

    private Stream<ProducerRecord<byte[], byte[]>> records(String ofTopic) {
        return published.stream().filter(record -> record.topic().equals(ofTopic));
    }

    @Override
    public void close() {
        decorated.close();
    }
}
