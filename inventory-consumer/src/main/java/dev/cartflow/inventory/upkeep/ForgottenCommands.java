package dev.cartflow.inventory.upkeep;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Command;
import dev.cartflow.inventory.InventoryApplication;
import dev.cartflow.inventory.InventorySettings;
import dev.cartflow.messaging.Delivery;
import dev.cartflow.messaging.TopicSettings;
import dev.cartflow.messaging.Topics;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * Keeps a command from applying again when its topic has outlived its outcome, and the offsets are then reset. Before
 * outcomes are pruned, the offsets that have been consumed are noted; an old record below them has had its turn.
 */
@Component
public class ForgottenCommands {
    private static final Logger log = LoggerFactory.getLogger(ForgottenCommands.class);
    private static final long TIMEOUT_SECONDS = 5;

    private final JdbcClient jdbc;
    private final Topics topics;
    private final String topic;
    private final Duration retention;

    ForgottenCommands(JdbcClient jdbc, Topics topics, TopicSettings names, InventorySettings settings) {
        this.jdbc = jdbc;
        this.topics = topics;
        this.topic = names.commands();
        this.retention = settings.outcomeRetention();
    }

    /** Which of these records, if they have no outcome, have lost it to pruning. Only old ones cost a query. */
    public Predicate<ConsumerRecord<?, ?>> among(List<Delivery<Command>> batch) {
        long horizon = System.currentTimeMillis() - retention.toMillis();
        Map<Integer, Long> consumed = new HashMap<>();
        if (batch.stream().anyMatch(delivery -> delivery.record().timestamp() < horizon)) {
            jdbc.sql("SELECT partition, next_offset FROM inventory.consumed_offsets WHERE topic = ?")
                    .param(topic)
                    .query(row -> {
                        consumed.put(row.getInt(1), row.getLong(2));
                    });
        }
        return record ->
                record.timestamp() < horizon && record.offset() < consumed.getOrDefault(record.partition(), 0L);
    }

    /** Call it before outcomes are pruned, and now and then, since offsets may be reset before the first pruning. */
    void noteConsumed() {
        answer(topics.admin()
                        .listConsumerGroupOffsets(InventoryApplication.NAME)
                        .partitionsToOffsetAndMetadata())
                .forEach((partition, committed) -> {
                    if (committed != null && partition.topic().equals(topic)) {
                        jdbc.sql("""
                                INSERT INTO inventory.consumed_offsets AS c VALUES (?, ?, ?)
                                ON CONFLICT (topic, partition) DO UPDATE SET next_offset = excluded.next_offset
                                WHERE c.next_offset < excluded.next_offset""")
                                .params(topic, partition.partition(), committed.offset())
                                .update();
                    }
                });
    }

    /** Warns if the real topic, whatever the settings say, can outlive the outcomes. */
    void checkTopic() {
        ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
        Config config = requireNonNull(
                answer(topics.admin().describeConfigs(List.of(resource)).all()).get(resource));
        Duration kept = Duration.ofMillis(
                Long.parseLong(config.get(TopicConfig.RETENTION_MS_CONFIG).value()));
        Duration longest = kept.plusMillis(
                Long.parseLong(config.get(TopicConfig.SEGMENT_MS_CONFIG).value()));
        if (kept.isNegative() || longest.compareTo(retention) > 0) {
            log.warn(
                    "{} can keep a command for {}, by its retention.ms and segment.ms, which is longer than cartflow.inventory.outcome-retention."
                            + " After an offset reset, the commands whose outcomes are gone are passed over",
                    topic,
                    kept.isNegative() ? "ever" : longest.toDays() + " days");
        }
    }

    private static <V> V answer(KafkaFuture<V> future) {
        try {
            return future.get(TIMEOUT_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new KafkaException(e);
        } catch (ExecutionException | TimeoutException e) {
            throw new KafkaException(e);
        }
    }
}
