package dev.cartflow.benchmarks.rivals;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.cli.servers.Processes;
import io.micrometer.observation.ObservationRegistry;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.kafka.core.DefaultKafkaConsumerFactory;
import org.springframework.kafka.listener.AcknowledgingMessageListener;
import org.springframework.kafka.listener.ConcurrentMessageListenerContainer;
import org.springframework.kafka.listener.ContainerProperties;

/** Spring Kafka's record listeners on one topic, traced by Spring's own observations. Commits do not block. */
final class Listeners {
    private final Clients clients;
    private final String topic;
    private @Nullable ConcurrentMessageListenerContainer<byte[], byte[]> container;

    Listeners(Clients clients, String topic) {
        this.clients = clients;
        this.topic = topic;
    }

    void start(int threads, AcknowledgingMessageListener<byte[], byte[]> listener) {
        ContainerProperties properties = new ContainerProperties(topic);
        properties.setMessageListener(listener);
        properties.setAckMode(ContainerProperties.AckMode.MANUAL);
        properties.setSyncCommits(false);
        properties.setObservationEnabled(true);
        properties.setObservationRegistry(clients.context().getBean(ObservationRegistry.class));
        var started = new ConcurrentMessageListenerContainer<byte[], byte[]>(
                new DefaultKafkaConsumerFactory<>(clients.consumer(topic)), properties);
        started.setBeanName("textbook");
        started.setConcurrency(threads);
        started.start();
        container = started;
        int share = clients.topics().partitions() / threads;
        BooleanSupplier balanced = () -> started.getContainers().stream()
                .allMatch(one -> requireNonNullElse(one.getAssignedPartitions(), List.of())
                                .size()
                        == share);
        if (!Processes.await(balanced, Duration.ofMinutes(1))) {
            throw new IllegalStateException("The listeners did not get their partitions");
        }
    }

    void stop() {
        if (container != null) {
            container.stop();
        }
    }
}
