package dev.cartflow.benchmarks.rivals;

import org.springframework.kafka.core.DefaultKafkaConsumerFactory;
import org.springframework.kafka.listener.BatchMessageListener;
import org.springframework.kafka.listener.ConcurrentMessageListenerContainer;
import org.springframework.kafka.listener.ContainerProperties;
import org.springframework.kafka.listener.MessageListener;
import org.springframework.kafka.support.TopicPartitionOffset;

/** Spring Kafka's listener containers. Commits do not block, and come once a second. */
final class Listeners {
    private static final long COMMIT_MILLIS = 1_000;

    private Listeners() {}

    static Rival.Running records(Clients clients, String topic, int threads, MessageListener<byte[], byte[]> listener) {
        return start(clients, topic, threads, listener);
    }

    static Rival.Running batches(
            Clients clients, String topic, int threads, BatchMessageListener<byte[], byte[]> listener) {
        return start(clients, topic, threads, listener);
    }

    /** The partitions are assigned directly, which saves a rebalance each time the sides change. */
    private static Rival.Running start(Clients clients, String topic, int threads, Object listener) {
        ContainerProperties properties = new ContainerProperties(clients.ends(topic).entrySet().stream()
                .map(end -> new TopicPartitionOffset(topic, end.getKey().partition(), end.getValue()))
                .toArray(TopicPartitionOffset[]::new));
        properties.setMessageListener(listener);
        properties.setAckMode(ContainerProperties.AckMode.TIME);
        properties.setAckTime(COMMIT_MILLIS);
        properties.setSyncCommits(false);
        properties.setMicrometerEnabled(false);
        properties.setPollTimeout(100);
        var container = new ConcurrentMessageListenerContainer<byte[], byte[]>(
                new DefaultKafkaConsumerFactory<>(clients.consumer()), properties);
        container.setBeanName("rival");
        container.setConcurrency(threads);
        container.start();
        return new Rival.Running() {
            @Override
            public void stop() {
                container.stop();
            }

            @Override
            public void hold(boolean held) {
                if (held) {
                    container.pause();
                } else {
                    container.resume();
                }
            }
        };
    }
}
