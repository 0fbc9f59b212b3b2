package dev.cartflow.deadletter.intake;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.deadletter.records.PackedHeaders;
import dev.cartflow.deadletter.records.Texts;
import dev.cartflow.messaging.TopicSettings;
import java.time.Duration;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FailureTest {
    private static final TopicSettings TOPICS =
            new TopicSettings("cart.commands", "cart.events", "receipts", 1, (short) 1, Duration.ofDays(1), false);
    private static final List<String> HEADERS = List.of(
            "cartflow-error-id",
            "cartflow-reason",
            "cartflow-attempts",
            "kafka_dlt-original-topic",
            "kafka_dlt-original-partition",
            "kafka_dlt-original-offset",
            "kafka_dlt-exception-fqcn",
            "kafka_dlt-exception-message",
            "kafka_dlt-exception-stacktrace");

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            Balance -12.50 is under 0                              | Balance … is under …
            No order 3f2b8c1e-aaaa-4bbb-8ccc-0123456789ab          | No order …
            Can't parse 'abc' or "def"                             | Can't parse … or …
            No address for alice, unlike malice                    | No address for …, unlike malice
            Mail to bob@example.com bounced at 2026-01-01T10:00:00Z | Mail to … bounced at …
            Key (sku)=(mug) already exists                         | Key (sku)=… already exists
            The bytes are not UTF-8                                | The bytes are not UTF-8
            """)
    void idsAndNumbersAreLeftOutOfACause(String message, String pattern) {
        assertThat(failure("kafka_dlt-exception-message", message).cause().pattern())
                .isEqualTo(pattern);
    }

    @Test
    void theSameMessageFromAnotherExceptionIsAnotherCause() {
        assertThat(failure("kafka_dlt-exception-stacktrace", "A: x\nCaused by: B: no 1")
                        .cause()
                        .id())
                .isEqualTo(failure("kafka_dlt-exception-stacktrace", "C: y\nCaused by: B: no 2")
                        .cause()
                        .id())
                .isNotEqualTo(failure("kafka_dlt-exception-stacktrace", "A: x\nCaused by: D: no 1")
                        .cause()
                        .id());
    }

    @Test
    void theSourceTopicComesFromEitherOfSpringsHeadersOrTheName() {
        assertThat(failure("kafka_dlt-original-topic", "a").topic()).isEqualTo("a");
        assertThat(failure("kafka_original-topic", "b").topic()).isEqualTo("b");
        assertThat(failure("kafka_dlt-original-topic", "no topic").topic()).isEqualTo("orders");
    }

    @Property(seed = "4", tries = 300)
    void anyRecordGivesTextThatCanBeStoredAndHeadersThatComeBack(
            @ForAll byte[] key, @ForAll byte[] value, @ForAll("headerValues") List<byte[]> values) {
        ConsumerRecord<byte[], byte[]> record = new ConsumerRecord<>("cart.commands-dlt", 0, 0, key, value);
        for (int i = 0; i < values.size(); i++) {
            record.headers().add(HEADERS.get(HEADERS.size() - 1 - i), values.get(i));
        }

        Failure failure = new Failure(record, TOPICS);

        assertThat(failure.cause() + failure.topic() + failure.errorId() + Texts.key(key))
                .doesNotContain("\0");
        assertThat(PackedHeaders.unpack(PackedHeaders.pack(record.headers()))).isEqualTo(record.headers());
    }

    @Provide
    Arbitrary<List<byte[]>> headerValues() {
        return Arbitraries.bytes()
                .array(byte[].class)
                .ofMaxSize(12)
                .injectNull(0.1)
                .list()
                .ofMaxSize(HEADERS.size());
    }

    private static Failure failure(String header, String text) {
        ConsumerRecord<byte[], byte[]> record = new ConsumerRecord<>("orders.DLT", 0, 0, "alice".getBytes(UTF_8), null);
        record.headers().add(header, text.getBytes(UTF_8));
        return new Failure(record, TOPICS);
    }
}
