package dev.cartflow.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.UUID;
import java.util.regex.Pattern;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;
import org.springframework.kafka.support.KafkaHeaders;

/** The headers of a dead letter: the original ones, Spring Kafka's in Spring's encodings, and these. */
public final class DeadLetterHeaders {
    /** On a record of a source topic, this header marks a replay. */
    public static final String ERROR_ID = "cartflow-error-id";

    public static final String ATTEMPTS = "cartflow-attempts";
    public static final String REASON = "cartflow-reason";
    public static final String SPRING_PREFIX = "kafka_dlt-";

    /** On a letter that holds only part of its record: the size of the whole value, in decimal. */
    public static final String CUT_SIZE = "cartflow-cut-size";

    /** With {@link #CUT_SIZE}: the SHA-256 of the whole value, in hexadecimal. */
    public static final String CUT_SHA256 = "cartflow-cut-sha256";

    private static final Pattern UUID_FORM = Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

    private DeadLetterHeaders() {}

    /** Whether a header tells of a failure, and so was not the sender's own. */
    public static boolean describesFailure(String name) {
        return name.startsWith(SPRING_PREFIX)
                || name.equals(ERROR_ID)
                || name.equals(ATTEMPTS)
                || name.equals(REASON)
                || marksCut(name);
    }

    private static boolean marksCut(String name) {
        return name.equals(CUT_SIZE) || name.equals(CUT_SHA256);
    }

    static @Nullable String errorId(Headers headers) {
        Header header = headers.lastHeader(ERROR_ID);
        if (header == null || header.value() == null) {
            return null;
        }
        String id = new String(header.value(), UTF_8);
        return UUID_FORM.matcher(id).matches() ? id : null;
    }

    /** The headers of an earlier failure are replaced, so that they do not grow with each replay. */
    static Headers of(Delivery<?> delivery, String group, Failure failure) {
        ConsumerRecord<byte[], byte[]> record = delivery.record();
        Headers headers = new RecordHeaders();
        for (Header header : record.headers()) {
            if (!describesFailure(header.key()) || (delivery.cut && marksCut(header.key()))) {
                headers.add(header);
            }
        }
        add(headers, KafkaHeaders.DLT_ORIGINAL_TOPIC, record.topic());
        headers.add(
                KafkaHeaders.DLT_ORIGINAL_PARTITION,
                ByteBuffer.allocate(Integer.BYTES).putInt(record.partition()).array());
        add(headers, KafkaHeaders.DLT_ORIGINAL_OFFSET, record.offset());
        add(headers, KafkaHeaders.DLT_ORIGINAL_TIMESTAMP, record.timestamp());
        add(
                headers,
                KafkaHeaders.DLT_ORIGINAL_TIMESTAMP_TYPE,
                record.timestampType().toString());
        add(headers, KafkaHeaders.DLT_ORIGINAL_CONSUMER_GROUP, group);
        return withFailure(headers, delivery.errorId(), failure);
    }

    /** For a message that its topic refused, and that therefore has no position. */
    static Headers ofRefused(ProducerRecord<byte[], byte[]> message, Failure failure) {
        Headers headers = new RecordHeaders(message.headers().toArray());
        add(headers, KafkaHeaders.DLT_ORIGINAL_TOPIC, message.topic());
        return withFailure(headers, UUID.nameUUIDFromBytes(message.value()).toString(), failure);
    }

    private static Headers withFailure(Headers headers, String errorId, Failure failure) {
        add(headers, KafkaHeaders.DLT_EXCEPTION_FQCN, failure.exception());
        add(headers, KafkaHeaders.DLT_EXCEPTION_CAUSE_FQCN, failure.rootCause());
        add(headers, KafkaHeaders.DLT_EXCEPTION_MESSAGE, failure.message());
        add(headers, KafkaHeaders.DLT_EXCEPTION_STACKTRACE, failure.stackTrace());
        add(headers, ERROR_ID, errorId);
        add(headers, ATTEMPTS, Integer.toString(failure.attempts()));
        add(headers, REASON, failure.reason().name());
        return headers;
    }

    private static void add(Headers headers, String name, String text) {
        headers.add(name, text.getBytes(UTF_8));
    }

    private static void add(Headers headers, String name, long number) {
        headers.add(name, ByteBuffer.allocate(Long.BYTES).putLong(number).array());
    }
}
