package dev.cartflow.systemtests.harness;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;

/** A copy of a topic in memory. Each reading fetches only what is new. */
final class TopicLog {
    private static final int LARGE_BYTES = 500_000;
    private static final Map<ByteBuffer, byte[]> LARGE_VALUES = new ConcurrentHashMap<>();

    private final String topic;
    private final Map<String, Object> config;
    private final List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
    private @Nullable KafkaConsumer<byte[], byte[]> consumer;

    TopicLog(String topic, Map<String, Object> connection) {
        this.topic = topic;
        config = new HashMap<>(connection);
        config.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "earliest");
        config.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
        config.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 10);
        config.put(ConsumerConfig.MAX_POLL_RECORDS_CONFIG, 10_000);
    }

    Map<TopicPartition, Long> ends() {
        if (consumer == null) {
            consumer = new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
        }
        if (consumer.assignment().isEmpty()) {
            consumer.assign(consumer.partitionsFor(topic).stream()
                    .map(partition -> new TopicPartition(topic, partition.partition()))
                    .toList());
        }
        return consumer.endOffsets(consumer.assignment());
    }

    List<ConsumerRecord<byte[], byte[]>> all() {
        long deadline = System.nanoTime() + Waits.PATIENCE.toNanos();
        ends().forEach((partition, end) -> {
            while (consumer.position(partition) < end) {
                if (System.nanoTime() - deadline > 0) {
                    throw new IllegalStateException("Could not read " + partition + " up to offset " + end);
                }
                consumer.poll(Duration.ofMillis(100)).forEach(record -> records.add(shared(record)));
            }
        });
        return List.copyOf(records);
    }

    /** Tests send hundreds of copies of one large value, of which one is enough to keep. */
    private ConsumerRecord<byte[], byte[]> shared(ConsumerRecord<byte[], byte[]> record) {
        if (record.serializedValueSize() < LARGE_BYTES) {
            return record;
        }
        byte[] value = LARGE_VALUES.computeIfAbsent(ByteBuffer.wrap(record.value()), ByteBuffer::array);
        return new ConsumerRecord<>(
                record.topic(),
                record.partition(),
                record.offset(),
                record.timestamp(),
                record.timestampType(),
                record.serializedKeySize(),
                value.length,
                record.key(),
                value,
                new RecordHeaders(copies(record)),
                record.leaderEpoch());
    }

    /** A header that has not been read keeps its whole record's buffer. */
    private static List<Header> copies(ConsumerRecord<?, ?> record) {
        return Stream.of(record.headers().toArray())
                .<Header>map(header -> new RecordHeader(header.key(), header.value()))
                .toList();
    }

    /** The next reading starts again at the topic's beginning, and adds to the records so far. */
    void close() {
        if (consumer != null) {
            consumer.close();
            consumer = null;
        }
    }
}
