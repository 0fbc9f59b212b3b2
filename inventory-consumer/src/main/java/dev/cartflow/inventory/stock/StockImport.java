package dev.cartflow.inventory.stock;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Limits;
import dev.cartflow.inventory.gate.RecoveryGate;
import dev.cartflow.inventory.stockfile.CountSource;
import dev.cartflow.inventory.stockfile.StockFileException;
import dev.cartflow.web.ApiException;
import java.sql.SQLException;
import java.util.List;
import javax.sql.DataSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataAccessException;
import org.springframework.http.HttpStatus;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.RowCallbackHandler;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import org.springframework.transaction.support.TransactionTemplate;

/** Sets counts and settings, all or nothing. */
@Component
class StockImport {
    private static final Logger log = LoggerFactory.getLogger(StockImport.class);
    private static final int STALE_SHOWN = 100;

    /**
     * {@code on_hand} is the imported count, and {@code new_count} what it leaves once unpaid orders are deducted. That and the settings are
     * null where they stay as they are. An unknown item has no {@code old_count}, and needs no count if it allows backorders.
     */
    private static final String CHANGES = """
            CREATE TEMPORARY TABLE changes ON COMMIT DROP AS
            SELECT *, num_nonnulls(new_count, cap, allow_backorder, for_sale) > 0 AS differs FROM (
                SELECT item_id, p.place, p.expected, p.on_hand, p.includes_pending, s.pending, s.on_hand AS old_count,
                    CASE WHEN s.on_hand IS NOT NULL THEN nullif(%s, s.on_hand)
                         WHEN p.on_hand IS NOT NULL OR p.allow_backorder THEN coalesce(p.on_hand, 0) END AS new_count,
                    nullif(p.cap, coalesce(s.max_per_cart, 0)) AS cap,
                    nullif(p.allow_backorder, coalesce(s.allow_backorder, false)) AS allow_backorder,
                    nullif(p.for_sale, coalesce(s.for_sale, true)) AS for_sale
                FROM (SELECT item_id, min(place) AS place, sum(on_hand)::bigint AS on_hand, max(expected) AS expected, max(cap) AS cap,
                          max(allow_backorder) = 1 AS allow_backorder, max(for_sale) = 1 AS for_sale, {includesPending} AS includes_pending
                      FROM (SELECT item_id, min(place) AS place, max(on_hand) AS on_hand, max(expected) AS expected, max(cap) AS cap,
                                max(allow_backorder) AS allow_backorder, max(for_sale) AS for_sale
                            FROM counts GROUP BY item_id, location) located
                      GROUP BY item_id) p LEFT JOIN %s s USING (item_id)) compared""".formatted(PendingCounts.COUNTED, PendingCounts.STOCK);

    private static final String CHANGED = "changes WHERE old_count IS NOT NULL AND differs";
    private static final String CHANGED_IDS = "ARRAY(SELECT item_id FROM " + CHANGED + ")";

    /** One import at a time compares and writes, so that no other changes a count in between. */
    private static final String TAKE_TURN = """
            SET LOCAL lock_timeout = '30s';
            DO $$ BEGIN PERFORM pg_advisory_xact_lock(hashtext('inventory.import')); END $$;
            SET LOCAL lock_timeout TO DEFAULT""";

    private static final String LOCK_NOT_AVAILABLE = "55P03";

    private static final String ADD_NEW = """
            WITH added AS (
                INSERT INTO inventory.stock (item_id, version, on_hand, received, max_per_cart, allow_backorder, may_owe, for_sale)
                SELECT item_id, 1, new_count, new_count, cap, allow_backorder IS TRUE, allow_backorder IS TRUE, for_sale IS NOT FALSE
                FROM changes WHERE old_count IS NULL ORDER BY item_id
                RETURNING *)
            INSERT INTO inventory.stock_changes
                (item_id, version, delta, received, on_hand, reserved, max_per_cart, allow_backorder, for_sale)
            SELECT item_id, version, on_hand, received, on_hand, reserved, max_per_cart, allow_backorder, for_sale FROM added""";

    /** In id order, as batches lock the stock. */
    private static final String LOCK =
            "SELECT FROM inventory.stock WHERE item_id = ANY (" + CHANGED_IDS + ") ORDER BY item_id FOR NO KEY UPDATE";

    /** In the form of {@code pending_counts}, with the given base. */
    private static final String COUNTS = """
            SELECT item_id, CASE WHEN new_count IS NOT NULL THEN on_hand END AS on_hand, %s AS base,
                cap, includes_pending, allow_backorder, for_sale FROM\s""" + CHANGED;

    private static final String APPLY = PendingCounts.apply(COUNTS.formatted("NULL::bigint"));

    /** A recount is stored as a difference, so that it keeps what is sold until it is copied. */
    private static final String APPLY_LARGE = "INSERT INTO inventory.pending_counts "
            + COUNTS.formatted("CASE WHEN expected IS NOT NULL THEN on_hand - (new_count - old_count) END")
            + " ORDER BY item_id; INSERT INTO inventory.pending_imports DEFAULT VALUES";

    private static final String STALE = """
            SELECT item_id, expected AS expected_on_hand, greatest(0, now) AS on_hand FROM (%s) c
            WHERE expected <> greatest(0, now) ORDER BY item_id LIMIT\s""" + STALE_SHOWN;

    /** @param includesPending whether the counts still include the units of unpaid orders */
    record Options(boolean locationIsChosen, boolean includesPending, boolean dryRun) {}

    record Stale(String itemId, long expectedOnHand, long onHand) {}

    private final JdbcClient jdbc;
    private final TransactionTemplate transactions;
    private final PendingCounts pending;
    private final UncountedOrders uncounted;
    private final RecoveryGate gate;

    StockImport(
            DataSource dataSource,
            TransactionTemplate transactions,
            PendingCounts pending,
            UncountedOrders uncounted,
            RecoveryGate gate) {
        // The largest file takes longer than the time limit of other queries.
        this.jdbc = JdbcClient.create(new JdbcTemplate(dataSource));
        this.transactions = transactions;
        this.pending = pending;
        this.uncounted = uncounted;
        this.gate = gate;
    }

    ImportSummary run(CountSource source, Options options) {
        boolean dryRun = options.dryRun();
        if (options.includesPending()) {
            uncounted.countAll();
        }
        if (!dryRun) {
            pending.copyAll();
        }
        return requireNonNull(transactions.execute(transaction -> {
            StagedCounts staged = new StagedCounts(jdbc, source);
            staged.refuseConflicts(options.locationIsChosen());
            if (!dryRun) {
                takeTurn();
                gate.requireVerified();
            }
            jdbc.sql(CHANGES.replace("{includesPending}", Boolean.toString(options.includesPending())))
                    .update();
            refuseImpossible(staged);
            if (staged.hasExpected) {
                refuseStale("SELECT item_id, expected, old_count AS now FROM changes");
            }
            ImportSummary changes = ImportSummary.read(jdbc, staged.reading, dryRun);
            if (!dryRun) {
                apply(changes, staged.hasExpected);
            }
            return changes;
        }));
    }

    /** Copies a large import's pending counts, and returns whether none is left. The sweeper copies the rest. */
    boolean finish() {
        try {
            pending.copyAll();
            return !pending.any();
        } catch (DataAccessException e) {
            log.info(
                    "The import has committed, and the sweeper will finish it: {}",
                    e.getMostSpecificCause().toString());
            return false;
        }
    }

    private void takeTurn() {
        try {
            jdbc.sql(TAKE_TURN).update();
        } catch (DataAccessException e) {
            throw e.getCause() instanceof SQLException cause && LOCK_NOT_AVAILABLE.equals(cause.getSQLState())
                    ? busy()
                    : e;
        }
    }

    private static ApiException busy() {
        return new ApiException(HttpStatus.SERVICE_UNAVAILABLE, "BUSY", "Another stock import is still running");
    }

    private void apply(ImportSummary changes, boolean hasExpected) {
        boolean large = changes.added() + changes.changed() > PendingCounts.STEP;
        if (large && pending.any()) {
            throw busy();
        }
        jdbc.sql(ADD_NEW).update();
        if (large) {
            jdbc.sql(APPLY_LARGE).update();
            return;
        }
        jdbc.sql(LOCK).query(row -> {});
        jdbc.sql(PendingCounts.copy(CHANGED_IDS)).query(row -> {});
        if (hasExpected) {
            refuseStale(
                    "SELECT item_id, expected, (SELECT s.on_hand FROM inventory.stock s WHERE s.item_id = changes.item_id) AS now FROM "
                            + CHANGED);
        }
        jdbc.sql(APPLY).query(row -> {});
    }

    private void refuseImpossible(StagedCounts staged) {
        jdbc.sql(
                        "SELECT place, item_id, on_hand IS NULL FROM changes WHERE (new_count IS NULL AND old_count IS NULL) OR on_hand > ? ORDER BY place LIMIT 1")
                .param(Limits.ON_HAND)
                .query((RowCallbackHandler) row -> {
                    throw staged.refusal(
                            row.getLong(1),
                            row.getString(2),
                            row.getBoolean(3)
                                    ? "is new, so it needs onHand"
                                    : "adds up to more than " + Limits.ON_HAND);
                });
    }

    private void refuseStale(String counts) {
        List<Stale> stale = jdbc.sql(STALE.formatted(counts)).query(Stale.class).list();
        if (!stale.isEmpty()) {
            Stale first = stale.get(0);
            String detail = "Item %s has %d on hand, not the expected %d%s. Nothing was changed"
                    .formatted(
                            StockFileException.quote(first.itemId()),
                            first.onHand(),
                            first.expectedOnHand(),
                            stale.size() > 1 ? ", and it is not the only one" : "");
            throw new ApiException(HttpStatus.CONFLICT, "STALE_COUNT", detail).with("stale", stale);
        }
    }
}
