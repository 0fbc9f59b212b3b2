package dev.cartflow.deadletter.records;

import dev.cartflow.messaging.DeadLetterHeaders;
import java.nio.ByteBuffer;
import java.util.regex.Pattern;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;

/**
 * Reads what Cartflow and Spring Kafka say about a failure. A header that is missing or broken reads as null. Spring's
 * recoverer names its headers {@code kafka_dlt-*}; its retry topics use {@code kafka_*} for the same.
 */
public final class FailureHeaders {
    private static final Pattern OF_RETRY_TOPICS =
            Pattern.compile("(?s)(kafka_(original|exception|key-exception)|retry_topic)-.*");
    private static final Pattern SPRING_NUMBER = Pattern.compile("kafka_(dlt-)?original-(partition|offset|timestamp)");
    private static final Pattern TOPIC = Pattern.compile("[a-zA-Z0-9._-]{1,249}");
    private static final Pattern ID = Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");
    private static final Pattern CONSTANT = Pattern.compile("[A-Z_]{1,64}");
    private static final Pattern SHA256 = Pattern.compile("\\p{XDigit}{64}");
    private static final Pattern DIGITS = Pattern.compile("[0-9]{1,18}");

    private final Headers headers;

    public FailureHeaders(Headers headers) {
        this.headers = headers;
    }

    public @Nullable String errorId() {
        return matching(value(DeadLetterHeaders.ERROR_ID), ID);
    }

    public @Nullable String reason() {
        return matching(value(DeadLetterHeaders.REASON), CONSTANT);
    }

    public @Nullable Integer attempts() {
        return small(number(value(DeadLetterHeaders.ATTEMPTS)));
    }

    /** The size of the whole value, if the letter holds only part of its record. */
    public @Nullable Long cutSize() {
        return number(value(DeadLetterHeaders.CUT_SIZE));
    }

    public @Nullable String cutSha256() {
        return matching(value(DeadLetterHeaders.CUT_SHA256), SHA256);
    }

    public @Nullable String topic() {
        return matching(spring("original-topic"), TOPIC);
    }

    public @Nullable Integer partition() {
        return small(number(spring("original-partition")));
    }

    public @Nullable Long offset() {
        return number(spring("original-offset"));
    }

    public @Nullable Long timestamp() {
        return number(spring("original-timestamp"));
    }

    public @Nullable String consumerGroup() {
        return Texts.storable(spring("original-consumer-group"), 256);
    }

    public @Nullable String exception() {
        return Texts.storable(ofException("fqcn"), 256);
    }

    public @Nullable String causeException() {
        return Texts.storable(ofException("cause-fqcn"), 256);
    }

    public @Nullable String message() {
        return Texts.storable(ofException("message"), 2_000);
    }

    public @Nullable String stackTrace() {
        return Texts.storable(ofException("stacktrace"), 1_000_000);
    }

    /** The headers that the record had before it failed. */
    public Headers original() {
        Headers original = new RecordHeaders();
        for (Header header : headers) {
            if (!DeadLetterHeaders.describesFailure(header.key())
                    && !OF_RETRY_TOPICS.matcher(header.key()).matches()) {
                original.add(header);
            }
        }
        return original;
    }

    /** A header's value for people, with Spring's binary numbers written out. */
    public static @Nullable String readable(Header header) {
        Long number = SPRING_NUMBER.matcher(header.key()).matches() ? number(header.value()) : null;
        return number != null ? number.toString() : Texts.storable(header.value(), 2_000);
    }

    private byte @Nullable [] ofException(String name) {
        byte[] value = spring("exception-" + name);
        return value != null ? value : spring("key-exception-" + name);
    }

    private byte @Nullable [] spring(String name) {
        byte[] value = value("kafka_dlt-" + name);
        return value != null ? value : value("kafka_" + name);
    }

    private byte @Nullable [] value(String name) {
        Header header = headers.lastHeader(name);
        return header == null ? null : header.value();
    }

    private static @Nullable String matching(byte @Nullable [] value, Pattern form) {
        String text = Texts.storable(value, 256);
        return text != null && form.matcher(text).matches() ? text : null;
    }

    /** Spring writes big-endian numbers, which start with a zero byte; scripts write digits. */
    private static @Nullable Long number(byte @Nullable [] value) {
        String digits = matching(value, DIGITS);
        if (digits != null) {
            return Long.valueOf(digits);
        }
        if (value == null || (value.length != 4 && value.length != 8) || value[0] != 0) {
            return null;
        }
        ByteBuffer binary = ByteBuffer.wrap(value);
        return value.length == 4 ? binary.getInt() : binary.getLong();
    }

    private static @Nullable Integer small(@Nullable Long number) {
        return number == null || number > Integer.MAX_VALUE ? null : number.intValue();
    }
}
