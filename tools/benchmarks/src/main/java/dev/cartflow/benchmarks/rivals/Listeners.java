package dev.cartflow.benchmarks.rivals;

import io.micrometer.observation.ObservationRegistry;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.kafka.core.DefaultKafkaConsumerFactory;
import org.springframework.kafka.listener.AcknowledgingMessageListener;
import org.springframework.kafka.listener.ConcurrentMessageListenerContainer;
import org.springframework.kafka.listener.ContainerProperties;
import org.springframework.kafka.support.TopicPartitionOffset;

/** Spring Kafka's record listeners, traced by Spring's own observations. Commits do not block. */
final class Listeners {
    private static final long COMMIT_MILLIS = 1_000;

    private Listeners() {}

    /** The partitions are assigned directly, which saves a rebalance each time the sides change. */
    static Runnable start(
            Clients clients, String topic, int threads, AcknowledgingMessageListener<byte[], byte[]> listener) {
        ContainerProperties properties = new ContainerProperties(clients.ends(topic).entrySet().stream()
                .map(end -> new TopicPartitionOffset(topic, end.getKey().partition(), end.getValue()))
                .toArray(TopicPartitionOffset[]::new));
        // A commit after every poll would load the broker for nothing. A later offset covers the earlier ones.
        Map<Integer, Long> lastCommits = new ConcurrentHashMap<>();
        AcknowledgingMessageListener<byte[], byte[]> sparing = (record, acknowledgment) -> {
            long tick = System.currentTimeMillis() / COMMIT_MILLIS;
            boolean due = !Objects.equals(lastCommits.put(record.partition(), tick), tick);
            listener.onMessage(record, due ? acknowledgment : () -> {});
        };
        properties.setMessageListener(sparing);
        properties.setAckMode(ContainerProperties.AckMode.MANUAL);
        properties.setSyncCommits(false);
        properties.setObservationEnabled(true);
        properties.setObservationRegistry(clients.context().getBean(ObservationRegistry.class));
        var container = new ConcurrentMessageListenerContainer<byte[], byte[]>(
                new DefaultKafkaConsumerFactory<>(clients.consumer()), properties);
        container.setBeanName("textbook");
        container.setConcurrency(threads);
        container.start();
        return container::stop;
    }
}
