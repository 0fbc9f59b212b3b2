package dev.cartflow.messaging;

import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.context.Context;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns records into deliveries: starts the {@code process} span, and sets poison apart. */
final class Decoder<T> {
    private static final Logger log = LoggerFactory.getLogger(Decoder.class);

    private final Subscription subscription;
    private final BatchHandler<T> handler;
    private final Tracing tracing;

    Decoder(Subscription subscription, BatchHandler<T> handler, Tracing tracing) {
        this.subscription = subscription;
        this.handler = handler;
        this.tracing = tracing;
    }

    Delivery<T> decode(ConsumerRecord<byte[], byte[]> record, Lease.Segment segment, boolean followUp, boolean cut) {
        Context context =
                tracing.start(tracing.extract(record.headers()), SpanKind.CONSUMER, record.topic(), record.key());
        Span span = Span.fromContext(context);
        if (span.isRecording()) {
            span.setAttribute("messaging.consumer.group.name", subscription.group());
            Tracing.position(span, record.partition(), record.offset());
        }
        T value = null;
        Failure poison = null;
        try {
            if (cut && subscription.deadLetters()) {
                throw new PoisonException(
                        Failure.Reason.INVALID,
                        new RecordTooLargeException(
                                "Unpacked, the record is larger than cartflow.consumer.buffer, so only its beginning is kept"));
            }
            value = handler.decode(record);
        } catch (PoisonException e) {
            poison = e.failure();
        } catch (RuntimeException e) {
            if (!subscription.deadLetters()) {
                throw e;
            }
            poison = Failure.of(Failure.Reason.PROCESSING_FAILED, e, 1);
        }
        Delivery<T> delivery =
                new Delivery<>(record, subscription.group(), context, value, poison, segment, followUp, cut);
        if (poison != null && !subscription.deadLetters()) {
            log.warn("Passed over {}: {}", delivery.position(), LogText.of(poison.message()));
        }
        return delivery;
    }
}
