package dev.cartflow.inventory.recovery;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.StockChange;
import dev.cartflow.contracts.StockChangeCodec;
import dev.cartflow.inventory.stock.PendingCounts;
import dev.cartflow.postgres.Script;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** Restores counts, settings and adjustments' outcomes from stock changes, which may be duplicated or out of order. */
final class StockRestorer {
    /** It locks nothing, so that a change which the database has never waits for its row. */
    private static final String BEHIND = """
            SELECT item_id FROM unnest(?::text[], ?::bigint[]) u (item_id, version)
            WHERE version > coalesce((SELECT version FROM inventory.stock WHERE item_id = u.item_id), -1)""";

    /** Each lost change first applied its item's pending count, so its replay does too. */
    private static final String PENDING = PendingCounts.lockAndCopy("?::text[]");

    /** A change carries the item's total so far, so the latest one supersedes all before it. */
    private static final String COUNTS = """
            INSERT INTO inventory.stock AS s (item_id, version, received, on_hand, max_per_cart, allow_backorder, for_sale, may_owe)
            SELECT DISTINCT ON (item_id) item_id, version, received, received, nullif(cap, 0), allow_backorder = 1, for_sale = 1,
                bool_or(allow_backorder = 1 OR owed > 0) OVER (PARTITION BY item_id)
            FROM unnest(?::text[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[])
                u (item_id, version, received, owed, cap, allow_backorder, for_sale)
            ORDER BY item_id, version DESC
            ON CONFLICT (item_id) DO UPDATE SET version = excluded.version, received = excluded.received,
                on_hand = s.on_hand + excluded.received - s.received, max_per_cart = excluded.max_per_cart,
                allow_backorder = excluded.allow_backorder, for_sale = excluded.for_sale, may_owe = s.may_owe OR excluded.may_owe
            WHERE s.version < excluded.version
            RETURNING 1""";

    /** A key can be used again once its first outcome has been pruned. */
    private static final String ADJUSTMENTS = """
            INSERT INTO inventory.stock_adjustments AS a
                (idempotency_key, item_id, delta, refusal, on_hand, reserved, pending, allow_backorder, for_sale, created_at)
            SELECT DISTINCT ON (key) key, item_id, delta, nullif(refusal, ''), on_hand, reserved, pending,
                allow_backorder = 1, for_sale = 1, at::timestamptz
            FROM unnest(?::text[], ?::text[], ?::bigint[], ?::text[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[], ?::text[])
                u (key, item_id, delta, refusal, on_hand, reserved, pending, allow_backorder, for_sale, at)
            ORDER BY key, at::timestamptz DESC
            ON CONFLICT (idempotency_key) DO UPDATE SET item_id = excluded.item_id, delta = excluded.delta, refusal = excluded.refusal,
                on_hand = excluded.on_hand, reserved = excluded.reserved, pending = excluded.pending,
                allow_backorder = excluded.allow_backorder, for_sale = excluded.for_sale, created_at = excluded.created_at
            WHERE a.created_at < excluded.created_at
            RETURNING 1""";

    private StockRestorer() {}

    /** Returns how many rows were behind. */
    static int restore(List<ConsumerRecord<byte[], byte[]>> records, Connection connection) throws SQLException {
        List<StockChange> changes =
                records.stream().flatMap(record -> read(record).stream()).toList();
        if (changes.isEmpty()) {
            return 0;
        }
        Set<String> behind = behind(changes, connection);
        List<StockChange> applied = changes.stream()
                .filter(change -> behind.contains(change.itemId()))
                .filter(change ->
                        change.adjustment() == null || change.adjustment().reason() == null)
                .toList();
        List<StockChange> requested =
                changes.stream().filter(change -> change.adjustment() != null).toList();
        AtomicInteger restored = new AtomicInteger();
        Script script = new Script();
        script.query(PENDING, row -> {}, (Object) Script.texts(applied, StockChange::itemId));
        script.query(
                COUNTS,
                row -> restored.incrementAndGet(),
                Script.texts(applied, StockChange::itemId),
                Script.numbers(applied, StockChange::version),
                Script.numbers(applied, StockChange::received),
                Script.numbers(applied, StockChange::owed),
                Script.numbers(applied, change -> requireNonNullElse(change.maxPerCart(), 0)),
                Script.numbers(applied, change -> change.allowBackorder() ? 1 : 0),
                Script.numbers(applied, change -> change.forSale() ? 1 : 0));
        script.query(
                ADJUSTMENTS,
                row -> restored.incrementAndGet(),
                Script.texts(requested, change -> request(change).key()),
                Script.texts(requested, StockChange::itemId),
                Script.numbers(requested, change -> request(change).delta()),
                Script.texts(
                        requested, change -> Objects.toString(request(change).reason(), "")),
                Script.numbers(requested, change -> change.onHand() - change.owed()),
                Script.numbers(requested, StockChange::reserved),
                Script.numbers(requested, StockChange::pending),
                Script.numbers(requested, change -> change.allowBackorder() ? 1 : 0),
                Script.numbers(requested, change -> change.forSale() ? 1 : 0),
                Script.texts(requested, change -> change.occurredAt().toString()));
        script.run(connection);
        return restored.get();
    }

    private static Set<String> behind(List<StockChange> changes, Connection connection) throws SQLException {
        Set<String> items = new HashSet<>();
        Script script = new Script();
        script.query(
                BEHIND,
                row -> items.add(row.getString(1)),
                Script.texts(changes, StockChange::itemId),
                Script.numbers(changes, StockChange::version));
        script.run(connection);
        return items;
    }

    private static StockChange.Adjustment request(StockChange change) {
        return requireNonNull(change.adjustment());
    }

    private static Optional<StockChange> read(ConsumerRecord<byte[], byte[]> record) {
        try {
            return Optional.of(StockChangeCodec.decode(record.value()));
        } catch (ContractException somebodyElses) {
            return Optional.empty();
        }
    }
}
