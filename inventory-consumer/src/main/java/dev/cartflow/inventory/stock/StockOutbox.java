package dev.cartflow.inventory.stock;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Rejection;
import dev.cartflow.contracts.StockChange;
import dev.cartflow.contracts.StockChangeCodec;
import dev.cartflow.inventory.InventorySettings;
import dev.cartflow.messaging.Chores;
import dev.cartflow.messaging.Publisher;
import dev.cartflow.postgres.outbox.OutboxTable;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.TraceFlags;
import io.opentelemetry.api.trace.TraceState;
import io.opentelemetry.context.Context;
import io.opentelemetry.sdk.trace.IdGenerator;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import org.springframework.transaction.TransactionException;
import org.springframework.transaction.support.TransactionTemplate;

/**
 * Publishes the rows of {@code stock_changes}, which commit with the changes that they record. A request publishes its
 * own rows before it responds, and a background thread publishes whatever is left.
 */
@Component
final class StockOutbox extends Chores {
    private static final Logger log = LoggerFactory.getLogger(StockOutbox.class);
    private static final int STEP = 5_000;
    private static final Duration ACK_WAIT = Duration.ofSeconds(3);
    private static final Duration IMPORT_WAIT = Duration.ofSeconds(10);

    /** Rows get this old only in a deployment that lacks the topic. */
    private static final String PRUNE = """
            DELETE FROM inventory.stock_changes
            WHERE seq = ANY (ARRAY(SELECT seq FROM inventory.stock_changes ORDER BY seq LIMIT ?))
                AND changed_at < now() - make_interval(secs => ?)""";

    private final OutboxTable table;
    private final JdbcClient jdbc;
    private final TransactionTemplate transactions;
    private final Publisher publisher;
    private final StockTopic topic;

    /** While Kafka is failing, requests do not wait for it. */
    private volatile boolean failing;

    StockOutbox(
            JdbcClient jdbc,
            TransactionTemplate transactions,
            Publisher publisher,
            StockTopic topic,
            InventorySettings settings) {
        super("stock-outbox");
        this.table = new OutboxTable("inventory.stock_changes", (row, number) -> {
            StockChange change = change(row);
            return new ProducerRecord<>(topic.name(), change.itemId().getBytes(UTF_8), StockChangeCodec.encode(change));
        });
        this.jdbc = jdbc;
        this.transactions = transactions;
        this.publisher = publisher;
        this.topic = topic;
        double kept = settings.outcomeRetention().toMillis() / 1000.0;
        inSteps(
                Duration.ofSeconds(1),
                "publish stock changes",
                () -> topic.isWritable() && step("seq > ?", 0, untraced()));
        inSteps(
                Duration.ofMinutes(1),
                "prune unpublished stock changes",
                () -> !topic.isWritable() && jdbc.sql(PRUNE).params(STEP, kept).update() == STEP);
    }

    /** Says whether Kafka has the adjustment with this key. If not, it is published later. */
    boolean publishAdjustment(String key) {
        return forARequest(() -> !step("idempotency_key = ?", key, Context.current()));
    }

    /** Says whether Kafka has every change so far. If not, they are published later. */
    boolean publishAll() {
        long end = System.nanoTime() + IMPORT_WAIT.toNanos();
        return forARequest(() -> {
            boolean more = true;
            while (more && System.nanoTime() - end < 0) {
                more = step("seq > ?", 0, untraced());
            }
            return !more;
        });
    }

    /** The change has committed, so no failure here may fail its request. */
    private boolean forARequest(BooleanSupplier publish) {
        try {
            return topic.isWritable() && !failing && publish.getAsBoolean();
        } catch (KafkaException | DataAccessException | TransactionException e) {
            log.debug("A stock change stays in the outbox", e);
            return false;
        }
    }

    /** Says whether more rows may meet the condition. */
    private boolean step(String condition, Object parameter, Context trace) {
        int published = requireNonNull(transactions.execute(transaction ->
                table.publish(jdbc, condition, List.of(parameter), STEP, records -> send(records, trace))));
        return published == STEP;
    }

    private void send(List<ProducerRecord<byte[], byte[]>> records, Context trace) {
        try {
            publisher.sendAll(records, trace, ACK_WAIT);
            failing = false;
        } catch (KafkaException e) {
            failing = true;
            throw e;
        }
    }

    /** A parent span that is not sampled, so that an import of a million rows does not create a million traces. */
    private static Context untraced() {
        IdGenerator ids = IdGenerator.random();
        return Context.root()
                .with(Span.wrap(SpanContext.create(
                        ids.generateTraceId(),
                        ids.generateSpanId(),
                        TraceFlags.getDefault(),
                        TraceState.getDefault())));
    }

    private static StockChange change(ResultSet row) throws SQLException {
        String key = row.getString("idempotency_key");
        String refusal = row.getString("refusal");
        StockItem item = StockItem.read(row);
        return new StockChange(
                item.itemId(),
                row.getLong("version"),
                row.getLong("delta"),
                row.getLong("received"),
                item.onHand(),
                item.reserved(),
                item.pending(),
                item.owed(),
                item.maxPerCart(),
                item.allowBackorder(),
                item.forSale(),
                key == null
                        ? null
                        : new StockChange.Adjustment(
                                key,
                                row.getLong("requested_delta"),
                                refusal == null ? null : Rejection.valueOf(refusal)),
                row.getObject("changed_at", OffsetDateTime.class).toInstant());
    }
}
