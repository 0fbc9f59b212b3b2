package dev.cartflow.inventory.stock;

import static java.util.Objects.requireNonNull;

import dev.cartflow.inventory.stockfile.Count;
import dev.cartflow.inventory.stockfile.CountSource;
import dev.cartflow.inventory.stockfile.StockFileException;
import dev.cartflow.web.ApiException;
import java.util.ArrayList;
import java.util.List;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataAccessException;
import org.springframework.http.HttpStatus;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import org.springframework.transaction.support.TransactionTemplate;

/** Sets counts, all or nothing. They pass through a temporary table, so the heap never holds a large file's rows. */
@Component
class StockImport {
    private static final Logger log = LoggerFactory.getLogger(StockImport.class);
    private static final int CHUNK = 10_000;
    private static final int CHANGES_SHOWN = 1_000;

    private static final String CONFLICT = """
            SELECT item_id, (array_agg(place ORDER BY place))[1], (array_agg(on_hand ORDER BY place))[1]
            FROM counts WHERE item_id = (SELECT item_id FROM counts GROUP BY item_id
                                         HAVING min(on_hand) <> max(on_hand) ORDER BY min(place) LIMIT 1)
            GROUP BY item_id""";

    private static final String CHANGES = """
            CREATE TEMPORARY TABLE changes ON COMMIT DROP AS
            SELECT c.item_id, stock.on_hand AS old_count, c.on_hand AS new_count
            FROM (SELECT DISTINCT item_id, on_hand FROM counts) c LEFT JOIN %s USING (item_id)""".formatted(PendingCounts.STOCK);

    /** In id order, as batches lock the stock. */
    private static final String APPLY = """
            INSERT INTO inventory.stock AS s (item_id, on_hand, received)
            SELECT item_id, new_count, new_count FROM changes WHERE old_count IS DISTINCT FROM new_count
            ORDER BY item_id
            ON CONFLICT (item_id) DO UPDATE
                SET on_hand = excluded.on_hand, received = s.received + excluded.on_hand - s.on_hand""";

    private static final String DROP_PENDING =
            "DELETE FROM inventory.pending_counts WHERE item_id = ANY (ARRAY(SELECT item_id FROM changes WHERE old_count <> new_count))";

    /** It comes first, since it may wait for another import that adds the same item, and no batch waits for a new row. */
    private static final String ADD_NEW = """
            INSERT INTO inventory.stock (item_id, on_hand, received)
            SELECT item_id, new_count, new_count FROM changes WHERE old_count IS NULL ORDER BY item_id ON CONFLICT DO NOTHING""";

    /** An item that another request has added meanwhile keeps that later count. */
    private static final String APPLY_LARGE = """
            INSERT INTO inventory.pending_counts SELECT item_id, new_count FROM changes WHERE old_count <> new_count ORDER BY item_id;
            INSERT INTO inventory.pending_imports DEFAULT VALUES""";

    record Change(String itemId, @Nullable Long from, long to) {}

    record Summary(long items, long added, long changed, boolean dryRun, List<Change> changes) {}

    private final JdbcClient jdbc;
    private final TransactionTemplate transactions;
    private final PendingCounts pending;

    StockImport(DataSource dataSource, TransactionTemplate transactions, PendingCounts pending) {
        // The largest file takes longer than the time limit of other queries.
        this.jdbc = JdbcClient.create(new JdbcTemplate(dataSource));
        this.transactions = transactions;
        this.pending = pending;
    }

    Summary run(CountSource source, boolean dryRun) {
        if (!dryRun) {
            pending.copyAll();
        }
        Summary summary = requireNonNull(transactions.execute(transaction -> {
            stage(source);
            refuseConflicts(source);
            jdbc.sql(CHANGES).update();
            Summary changes = summary(dryRun);
            if (!dryRun) {
                apply(changes);
            }
            return changes;
        }));
        try {
            pending.copyAll();
        } catch (DataAccessException e) {
            log.info(
                    "The import has committed, and the sweeper will finish it: {}",
                    e.getMostSpecificCause().toString());
        }
        return summary;
    }

    private void apply(Summary changes) {
        if (changes.added() + changes.changed() <= PendingCounts.STEP) {
            jdbc.sql(ADD_NEW).update();
            jdbc.sql(APPLY).update();
            jdbc.sql(DROP_PENDING).update();
            return;
        }
        jdbc.sql("SELECT pg_advisory_xact_lock(hashtext('inventory.import'))").query(row -> {});
        if (pending.any()) {
            throw new ApiException(HttpStatus.SERVICE_UNAVAILABLE, "BUSY", "Another stock import is still running");
        }
        jdbc.sql(ADD_NEW).update();
        jdbc.sql(APPLY_LARGE).update();
    }

    private void stage(CountSource source) {
        jdbc.sql(
                        "CREATE TEMPORARY TABLE counts (place bigint, item_id text COLLATE \"C\", on_hand bigint) ON COMMIT DROP")
                .update();
        List<Count> chunk = new ArrayList<>();
        source.read(count -> {
            chunk.add(count);
            if (chunk.size() == CHUNK) {
                insert(chunk);
            }
        });
        insert(chunk);
        jdbc.sql("ANALYZE counts").update();
    }

    private void insert(List<Count> chunk) {
        jdbc.sql("INSERT INTO counts SELECT * FROM unnest(?::bigint[], ?::text[], ?::bigint[])")
                .params(
                        chunk.stream().mapToLong(Count::place).toArray(),
                        chunk.stream().map(Count::itemId).toArray(String[]::new),
                        chunk.stream().mapToLong(Count::onHand).toArray())
                .update();
        chunk.clear();
    }

    private void refuseConflicts(CountSource source) {
        jdbc.sql(CONFLICT)
                .query((row, number) -> new Count(row.getLong(2), row.getString(1), row.getLong(3)))
                .optional()
                .ifPresent(first -> {
                    Count other = jdbc.sql(
                                    "SELECT place, on_hand FROM counts WHERE item_id = ? AND on_hand <> ? ORDER BY place LIMIT 1")
                            .params(first.itemId(), first.onHand())
                            .query((row, number) -> new Count(row.getLong(1), first.itemId(), row.getLong(2)))
                            .single();
                    throw new StockFileException(
                            source.placeName(),
                            other.place(),
                            "item %s has the count %d here but %d in %s %d; keep one of them"
                                    .formatted(
                                            StockFileException.quote(first.itemId()),
                                            other.onHand(),
                                            first.onHand(),
                                            source.placeName(),
                                            first.place()));
                });
    }

    private Summary summary(boolean dryRun) {
        List<Change> changes = jdbc.sql(
                        "SELECT * FROM changes WHERE old_count IS DISTINCT FROM new_count ORDER BY item_id LIMIT ?")
                .param(CHANGES_SHOWN)
                .query((row, number) -> new Change(row.getString(1), row.getObject(2, Long.class), row.getLong(3)))
                .list();
        return jdbc.sql(
                        "SELECT count(*), count(*) - count(old_count), count(*) FILTER (WHERE old_count <> new_count) FROM changes")
                .query((row, number) -> new Summary(row.getLong(1), row.getLong(2), row.getLong(3), dryRun, changes))
                .single();
    }
}
