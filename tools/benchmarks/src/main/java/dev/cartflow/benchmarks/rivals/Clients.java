package dev.cartflow.benchmarks.rivals;

import dev.cartflow.messaging.ConsumerSettings;
import dev.cartflow.messaging.TopicSettings;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.springframework.context.ApplicationContext;
import org.springframework.kafka.core.KafkaAdmin;

/** Kafka settings for a rival: the durability of Cartflow's, and the same compression and poll size. */
public record Clients(ApplicationContext context) {
    /** A new group that starts at the end, since what is on the topic belongs to the sides before. */
    public Map<String, Object> consumer() {
        Map<String, Object> config =
                new HashMap<>(context.getBean(KafkaAdmin.class).getConfigurationProperties());
        config.put(ConsumerConfig.GROUP_ID_CONFIG, UUID.randomUUID().toString());
        config.put(ConsumerConfig.KEY_DESERIALIZER_CLASS_CONFIG, ByteArrayDeserializer.class);
        config.put(ConsumerConfig.VALUE_DESERIALIZER_CLASS_CONFIG, ByteArrayDeserializer.class);
        config.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
        config.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "latest");
        config.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
        config.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
        config.put(ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG, 1_000);
        config.put(
                ConsumerConfig.MAX_POLL_RECORDS_CONFIG,
                context.getBean(ConsumerSettings.class).batchSize());
        return config;
    }

    Map<TopicPartition, Long> ends(String topic) {
        try (KafkaConsumer<byte[], byte[]> consumer = new KafkaConsumer<>(consumer())) {
            return consumer.endOffsets(IntStream.range(0, topics().partitions())
                    .mapToObj(i -> new TopicPartition(topic, i))
                    .toList());
        }
    }

    /** It lingers, so that a side that is behind fills its requests. */
    Producer<byte[], byte[]> producer() {
        Map<String, Object> config =
                new HashMap<>(context.getBean(KafkaAdmin.class).getConfigurationProperties());
        config.put(ProducerConfig.KEY_SERIALIZER_CLASS_CONFIG, ByteArraySerializer.class);
        config.put(ProducerConfig.VALUE_SERIALIZER_CLASS_CONFIG, ByteArraySerializer.class);
        config.put(ProducerConfig.ACKS_CONFIG, "all");
        config.put(ProducerConfig.ENABLE_IDEMPOTENCE_CONFIG, true);
        config.put(ProducerConfig.COMPRESSION_TYPE_CONFIG, "lz4");
        config.put(ProducerConfig.LINGER_MS_CONFIG, 20);
        config.put(ProducerConfig.BATCH_SIZE_CONFIG, 128 * 1024);
        Producer<byte[], byte[]> producer = new KafkaProducer<>(config);
        producer.partitionsFor(topics().events());
        return producer;
    }

    public TopicSettings topics() {
        return context.getBean(TopicSettings.class);
    }
}
