package dev.cartflow.inventory.batch;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.postgres.Script;
import java.util.List;

/**
 * Adds a batch's net change to the stock, provided that its decisions hold for the stock as it is by then. Otherwise the
 * transaction fails, and runs again. It locks the rows in id order, so it belongs just before the commit.
 */
public final class StockWrites {
    /**
     * The LIMIT keeps the planner from checking a row before it is locked. An item with a pending count is a conflict, because
     * only a batch that locks first copies those.
     */
    private static final String MOVES = """
            INSERT INTO inventory.stock AS t (item_id, on_hand, reserved, sold, returned, written_off, pending)
            SELECT u.item_id, s.on_hand - u.sold, s.reserved + u.reserved, u.sold, u.returned, u.written_off, u.pending
            FROM (SELECT * FROM unnest(?::text[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[],
                                       ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[], ?::boolean[], ?::boolean[])
                      u (item_id, sold, reserved, returned, written_off, pending,
                         min_free, max_free, min_on_hand, max_on_hand, cap, allow_backorder, for_sale)
                  ORDER BY item_id COLLATE "C") u,
                LATERAL (SELECT on_hand, reserved, max_per_cart, allow_backorder, for_sale
                         FROM inventory.stock WHERE item_id = u.item_id LIMIT 1 FOR NO KEY UPDATE) s
            WHERE CASE WHEN s.on_hand - s.reserved BETWEEN min_free AND max_free
                            AND s.on_hand BETWEEN min_on_hand AND max_on_hand
                            AND (coalesce(s.max_per_cart, 0), s.allow_backorder, s.for_sale) = (cap, u.allow_backorder, u.for_sale)
                            AND NOT (EXISTS (SELECT FROM inventory.pending_imports) AND EXISTS (
                                SELECT FROM inventory.pending_counts WHERE item_id = u.item_id OFFSET 0))
                       THEN (u.sold, u.reserved, u.returned, u.written_off, u.pending) <> (0, 0, 0, 0, 0)
                       ELSE inventory.stock_conflict(u.item_id) END
            ON CONFLICT (item_id) DO UPDATE
                SET on_hand = excluded.on_hand, reserved = excluded.reserved, sold = t.sold + excluded.sold,
                    returned = t.returned + excluded.returned, written_off = t.written_off + excluded.written_off,
                    pending = t.pending + excluded.pending""";

    private StockWrites() {}

    public static void add(WorkingSet set, Script script) {
        List<StockRow> used =
                set.stock.values().stream().filter(StockRow::isUsed).toList();
        if (used.isEmpty()) {
            return;
        }
        script.update(
                MOVES,
                Script.texts(used, row -> row.itemId),
                Script.numbers(used, row -> row.stored.onHand() - row.level.onHand()),
                Script.numbers(used, row -> row.level.reserved() - row.stored.reserved()),
                Script.numbers(used, row -> row.returned),
                Script.numbers(used, row -> row.writtenOff),
                Script.numbers(used, row -> row.pending),
                Script.numbers(used, row -> row.free().min()),
                Script.numbers(used, row -> row.free().max()),
                Script.numbers(used, row -> row.onHand().min()),
                Script.numbers(used, row -> row.onHand().max()),
                Script.numbers(used, row -> requireNonNullElse(row.stored.maxPerCart(), 0)),
                Script.flags(used, row -> row.stored.allowBackorder()),
                Script.flags(used, row -> row.stored.forSale()));
    }
}
