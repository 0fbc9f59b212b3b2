package dev.cartflow.messaging;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.ListTopicsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.TopicExistsException;
import org.jspecify.annotations.Nullable;

/** Makes the topics that are missing, in the background, as soon as Kafka answers. Existing ones stay as they are. */
public final class Topics implements AutoCloseable {
    private static final int TIMEOUT_MILLIS = 5_000;

    /** Kafka's own default. */
    private static final int COMMAND_BYTES = 1_048_588;

    /** Room for the checkout of the largest cart. */
    private static final int EVENT_BYTES = 2 * 1024 * 1024;

    /** Room for the largest source record with its failure headers. */
    private static final int DEAD_LETTER_BYTES = 8 * 1024 * 1024;

    private static final Duration DEAD_LETTER_RETENTION = Duration.ofDays(30);

    private final TopicSettings settings;
    private final Map<String, Object> adminProperties;
    private final CountDownLatch created = new CountDownLatch(1);
    private final Thread creator = new Thread(this::createWhenPossible, "topics");
    private @Nullable Admin admin;

    Topics(TopicSettings settings, Map<String, Object> adminProperties) {
        this.settings = settings;
        this.adminProperties = adminProperties;
    }

    void start() {
        creator.setDaemon(true);
        creator.start();
    }

    /** The shared client. It is made on first use, since that fails while the brokers' names do not resolve. */
    public synchronized Admin admin() {
        if (admin == null) {
            admin = Admin.create(adminProperties);
        }
        return admin;
    }

    public void awaitCreated() throws InterruptedException {
        created.await();
    }

    boolean awaitCreated(Duration timeout) throws InterruptedException {
        return created.getCount() == 0 || created.await(timeout.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void createWhenPossible() {
        try {
            if (settings.create()) {
                Await.retry("Kafka to make the topics", this::createMissing);
            }
            created.countDown();
        } catch (InterruptedException closed) {
            Thread.currentThread().interrupt();
        }
    }

    private void createMissing() {
        // Asking first lets a user who may not create topics run on ones that exist.
        Set<String> existing = requireNonNull(join(admin().listTopics(new ListTopicsOptions().timeoutMs(TIMEOUT_MILLIS))
                .names()));
        List<NewTopic> missing = Stream.of(
                        topic(settings.commands(), settings.retention(), COMMAND_BYTES),
                        topic(settings.events(), settings.retention(), EVENT_BYTES),
                        topic(settings.receipts(), DEAD_LETTER_RETENTION, EVENT_BYTES),
                        topic(
                                TopicSettings.deadLetterTopic(settings.commands()),
                                DEAD_LETTER_RETENTION,
                                DEAD_LETTER_BYTES),
                        topic(
                                TopicSettings.deadLetterTopic(settings.events()),
                                DEAD_LETTER_RETENTION,
                                DEAD_LETTER_BYTES))
                .filter(topic -> !existing.contains(topic.name()))
                .toList();
        admin().createTopics(missing, new CreateTopicsOptions().timeoutMs(TIMEOUT_MILLIS))
                .values()
                .values()
                .forEach(Topics::join);
    }

    private NewTopic topic(String name, Duration retention, int maxBytes) {
        Map<String, String> config = new HashMap<>();
        config.put(TopicConfig.RETENTION_MS_CONFIG, Long.toString(retention.toMillis()));
        // Retention deletes whole segments, and by default one stays open for a week.
        config.put(
                TopicConfig.SEGMENT_MS_CONFIG, Long.toString(Duration.ofDays(1).toMillis()));
        config.put(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, Integer.toString(maxBytes));
        if (settings.replicationFactor() >= 3) {
            config.put(TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG, "2");
        }
        Optional<Short> replicas = Optional.of(settings.replicationFactor()).filter(factor -> factor > 0);
        return new NewTopic(name, Optional.of(settings.partitions()), replicas).configs(config);
    }

    private static <V> @Nullable V join(KafkaFuture<V> future) {
        try {
            return future.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new KafkaException(e);
        } catch (ExecutionException e) {
            if (e.getCause() instanceof TopicExistsException) {
                return null;
            }
            throw new KafkaException(e);
        }
    }

    @Override
    public synchronized void close() {
        creator.interrupt();
        if (admin != null) {
            admin.close(Duration.ZERO);
        }
    }
}
