package dev.cartflow.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.context.Context;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** Spells out the effects of a batch as Kafka records: messages, dead letters, and receipts for replays. */
final class Outbox {
    private static final Logger log = LoggerFactory.getLogger(Outbox.class);

    /** {@code smaller} gives what to send in its place if Kafka finds it too large, or null */
    record Entry(ProducerRecord<byte[], byte[]> record, Context parent, Function<Throwable, @Nullable Entry> smaller) {}

    private final Subscription subscription;
    private final String receiptsTopic;
    private final Tracing tracing;
    private final ConsumerMetrics metrics;

    Outbox(Subscription subscription, String receiptsTopic, Tracing tracing, ConsumerMetrics metrics) {
        this.subscription = subscription;
        this.receiptsTopic = receiptsTopic;
        this.tracing = tracing;
        this.metrics = metrics;
    }

    static boolean isEmpty(List<? extends Delivery<?>> batch, Effects effects) {
        for (Delivery<?> delivery : batch) {
            if (delivery.poison != null || delivery.isReplay()) {
                return false;
            }
        }
        return effects.outgoing.isEmpty() && effects.notes.isEmpty();
    }

    List<Entry> entries(List<? extends Delivery<?>> batch, Effects effects) {
        List<Entry> entries = new ArrayList<>(effects.outgoing.size());
        Set<Delivery<?>> lettered = new HashSet<>();
        for (Effects.Outgoing outgoing : effects.outgoing) {
            if (outgoing instanceof Effects.Message message) {
                entries.add(message(message.record(), message.cause().context()));
            } else if (outgoing instanceof Effects.Letter letter) {
                entries.add(letter(letter.delivery(), letter.failure()));
                lettered.add(letter.delivery());
            }
        }
        for (Effects.Note note : effects.notes) {
            tracing.tracer()
                    .spanBuilder(note.spanName())
                    .setParent(note.delivery().context())
                    .setAttribute(Tracing.KEEP, true)
                    .startSpan()
                    .end();
        }
        if (subscription.deadLetters()) {
            for (Delivery<?> delivery : batch) {
                Failure poison = delivery.poison;
                if (poison != null) {
                    entries.add(letter(delivery, poison));
                } else if (delivery.isReplay()
                        && !lettered.contains(delivery)
                        && !effects.passedOver.contains(delivery)) {
                    entries.add(receipt(delivery, effects.outcomes.get(delivery)));
                }
            }
        }
        return entries;
    }

    private Entry letter(Delivery<?> delivery, Failure failure) {
        String errorId = delivery.errorId();
        String message = LogText.of(failure.message());
        delivery.span().setAttribute(Tracing.ERROR_TYPE, failure.exception()).setStatus(StatusCode.ERROR, message);
        Span span = tracing.failureSpan(delivery.context(), "dead-letter", failure.exception(), message, Instant.now())
                .setAttribute("cartflow.reason", failure.reason().name())
                .setAttribute("cartflow.error_id", errorId);
        span.end(Instant.now());
        metrics.deadLettered(failure.reason());
        try (var trace = MDC.putCloseable("traceId", span.getSpanContext().getTraceId());
                var spanId = MDC.putCloseable("spanId", span.getSpanContext().getSpanId());
                var error = MDC.putCloseable("errorId", errorId)) {
            log.warn("Dead letter {} from {}, {}: {}", errorId, delivery.position(), failure.reason(), message);
        }
        ConsumerRecord<byte[], byte[]> source = delivery.record();
        // No partition is named: the dead-letter topic may have fewer than its source.
        return cuttable(
                new ProducerRecord<>(
                        TopicSettings.deadLetterTopic(source.topic()),
                        null,
                        source.key(),
                        source.value(),
                        DeadLetterHeaders.of(delivery, subscription.group(), failure)),
                delivery.context().with(span));
    }

    private static Entry cuttable(ProducerRecord<byte[], byte[]> letter, Context parent) {
        return new Entry(letter, parent, refusal -> {
            ProducerRecord<byte[], byte[]> cut = Cuts.smaller(letter);
            return cut == null ? null : cuttable(cut, parent);
        });
    }

    /** A message that is too large for its topic becomes a dead letter of that topic. */
    private Entry message(ProducerRecord<byte[], byte[]> message, Context parent) {
        return new Entry(message, parent, refusal -> {
            if (!subscription.deadLetters()) {
                return null;
            }
            Failure failure = Failure.of(Failure.Reason.PROCESSING_FAILED, refusal, 1);
            metrics.deadLettered(failure.reason());
            log.warn(
                    "{} refused a message, which is now a dead letter: {}",
                    message.topic(),
                    LogText.of(failure.message()));
            Headers headers = DeadLetterHeaders.ofRefused(message, failure);
            return cuttable(
                    new ProducerRecord<>(
                            TopicSettings.deadLetterTopic(message.topic()),
                            null,
                            message.key(),
                            message.value(),
                            headers),
                    parent);
        });
    }

    private Entry receipt(Delivery<?> replay, byte @Nullable [] outcome) {
        String errorId = replay.errorId();
        String json = "{\"errorId\":\"" + errorId + "\",\"outcome\":"
                + (outcome == null ? "null" : new String(outcome, UTF_8)) + "}";
        return new Entry(
                new ProducerRecord<>(receiptsTopic, errorId.getBytes(UTF_8), json.getBytes(UTF_8)),
                replay.context(),
                refusal -> outcome == null ? null : receipt(replay, null));
    }
}
