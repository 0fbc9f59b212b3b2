package dev.cartflow.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.context.Context;
import java.util.UUID;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/** One record on its way through a consumer. */
public final class Delivery<T> {
    static final String ORIGIN_HEADER = "cartflow-origin-timestamp";

    /** Names who waits for the result of a record. What is published because of that record carries it on. */
    public static final String REPLY_TO_HEADER = "cartflow-reply-to";

    private static final int MAX_REPLY_TO_BYTES = 128;

    /** Roughly what a header takes in the heap beside its name and value. */
    private static final int HEADER_OVERHEAD = 100;

    private final ConsumerRecord<byte[], byte[]> record;
    private final String group;
    private final Context context;
    private final @Nullable T value;
    final @Nullable Failure poison;
    final Lease.Segment segment;
    final long bytes;

    /** Whether the record was too large to keep, and is only its beginning. */
    final boolean cut;

    private final boolean followUp;

    /** Whether its trace already shows that the open breaker refuses it. Only the worker uses this. */
    boolean refusalTraced;

    Delivery(
            ConsumerRecord<byte[], byte[]> record,
            String group,
            Context context,
            @Nullable T value,
            @Nullable Failure poison,
            Lease.Segment segment,
            boolean followUp,
            boolean cut) {
        this.record = record;
        this.group = group;
        this.context = context;
        this.value = value;
        this.poison = poison;
        this.segment = segment;
        this.bytes = length(record.key()) + length(record.value()) + bytes(record.headers());
        this.cut = cut;
        this.followUp = followUp;
    }

    public T value() {
        return requireNonNull(value, "Poison never reaches a handler");
    }

    public ConsumerRecord<byte[], byte[]> record() {
        return record;
    }

    /** The trace context of this record's {@code process} span. */
    public Context context() {
        return context;
    }

    public @Nullable String traceId() {
        SpanContext span = span().getSpanContext();
        return span.isValid() ? span.getTraceId() : null;
    }

    /** Whether this is a dead letter sent back. */
    public boolean isReplay() {
        return DeadLetterHeaders.errorId(record.headers()) != null;
    }

    /** Whether this came from {@link Effects#followUp} and not straight from the topic. */
    public boolean isFollowUp() {
        return followUp;
    }

    /** The id of this record's dead letter. A redelivery and a replay keep it, so that they make no second letter. */
    public String errorId() {
        String replayed = DeadLetterHeaders.errorId(record.headers());
        if (replayed != null) {
            return replayed;
        }
        String position = group + '/' + position() + '/' + record.timestamp();
        return UUID.nameUUIDFromBytes(position.getBytes(UTF_8)).toString();
    }

    /** When Kafka took the record that this one goes back to, in epoch milliseconds. */
    public long originTimestamp() {
        Header origin = record.headers().lastHeader(ORIGIN_HEADER);
        byte[] digits = origin == null ? null : origin.value();
        try {
            return digits == null ? record.timestamp() : Long.parseLong(new String(digits, UTF_8));
        } catch (NumberFormatException garbled) {
            return record.timestamp();
        }
    }

    /** The value of {@link #REPLY_TO_HEADER}, unless it is missing or overlong. */
    public byte @Nullable [] replyTo() {
        Header header = record.headers().lastHeader(REPLY_TO_HEADER);
        byte[] value = header == null ? null : header.value();
        return value == null || value.length > MAX_REPLY_TO_BYTES ? null : value;
    }

    String position() {
        return position(record);
    }

    static String position(ConsumerRecord<?, ?> record) {
        return record.topic() + '-' + record.partition() + '@' + record.offset();
    }

    Span span() {
        return Span.fromContext(context);
    }

    static long bytes(Headers headers) {
        long bytes = 0;
        for (Header header : headers) {
            bytes += HEADER_OVERHEAD + header.key().length() + length(header.value());
        }
        return bytes;
    }

    private static long length(byte @Nullable [] bytes) {
        return bytes == null ? 0 : bytes.length;
    }
}
