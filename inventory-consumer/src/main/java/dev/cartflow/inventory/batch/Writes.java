package dev.cartflow.inventory.batch;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.contracts.Line;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.postgres.Script;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Writes the net change of a batch, except to the stock, with one statement per table. Updates are upserts on rows that the batch has
 * locked: an upsert always probes the primary key, where a join's plan would depend on the statistics.
 */
public final class Writes {
    private static final String NEW_CARTS = """
            INSERT INTO inventory.carts AS c
                (cart_id, version, line_count, held_lines, changed_at, held_since, holding_since, idle_since)
            SELECT cart_id, version, line_count, held_lines, changed_at, held_since, held_since,
                CASE WHEN held_lines = 0 AND line_count > 0 THEN changed_at END
            FROM (SELECT *, to_timestamp(millis / 1000::float8) AS changed_at,
                      to_timestamp(CASE WHEN held_lines > 0 THEN held_millis / 1000::float8 END) AS held_since
                  FROM unnest(?::text[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[])
                      AS u (cart_id, version, line_count, held_lines, millis, held_millis)) u
            """;

    private static final String CHANGED_CARTS = NEW_CARTS + """
            ON CONFLICT (cart_id) DO UPDATE SET version = excluded.version, line_count = excluded.line_count,
                held_lines = excluded.held_lines, changed_at = excluded.changed_at, swept_at = NULL,
                held_since = excluded.held_since,
                holding_since = CASE WHEN excluded.held_since >= coalesce(c.held_since, c.changed_at)
                                     THEN coalesce(c.holding_since, excluded.held_since) ELSE excluded.held_since END,
                idle_since = excluded.idle_since""";

    private static final String SWEEP_LATER =
            "UPDATE inventory.carts SET swept_at = now() + interval '1 day' WHERE cart_id = ?";

    private static final String WIPED_CARTS = "DELETE FROM inventory.cart_lines WHERE cart_id = ANY (?::text[])";

    private static final String REMOVED_LINES = """
            DELETE FROM inventory.cart_lines WHERE ctid = ANY (ARRAY(
                SELECT (SELECT ctid FROM inventory.cart_lines WHERE cart_id = k.cart_id AND item_id = k.item_id)
                FROM unnest(?::text[], ?::text[]) k (cart_id, item_id)))""";

    private static final String NEW_LINES = """
            INSERT INTO inventory.cart_lines (cart_id, item_id, quantity, held)
            SELECT cart_id, item_id, quantity, held = 1
            FROM unnest(?::text[], ?::text[], ?::bigint[], ?::bigint[]) AS u (cart_id, item_id, quantity, held)
            """;

    private static final String CHANGED_LINES = NEW_LINES
            + "ON CONFLICT (cart_id, item_id) DO UPDATE SET quantity = excluded.quantity, held = excluded.held";

    private record CartLine(String cartId, Line line) {}

    private Writes() {}

    public static void add(WorkingSet set, Script script) {
        // In id order, two batches cannot deadlock on new carts, and the indexes' pages stay in the CPU's cache.
        List<WorkingSet.CartRows> carts = new ArrayList<>(set.carts.values());
        carts.sort(Comparator.comparing(rows -> rows.cart.id()));
        carts(script, carts);
        lines(script, carts);
        OrderWrites.add(set, script);
        set.unsweepable.forEach(cartId -> script.update(SWEEP_LATER, cartId));
    }

    /** A new cart gets a row even if unchanged. It had no row to lock, so the insert detects a concurrent batch. */
    private static void carts(Script script, List<WorkingSet.CartRows> carts) {
        List<Cart> added = new ArrayList<>();
        List<Cart> changed = new ArrayList<>();
        for (WorkingSet.CartRows rows : carts) {
            if (!rows.stored && rows.commanded) {
                added.add(rows.cart);
            } else if (rows.changed) {
                changed.add(rows.cart);
            }
        }
        carts(script, NEW_CARTS, added);
        carts(script, CHANGED_CARTS, changed);
    }

    private static void carts(Script script, String statement, List<Cart> carts) {
        if (!carts.isEmpty()) {
            script.update(
                    statement,
                    Script.texts(carts, Cart::id),
                    Script.numbers(carts, Cart::version),
                    Script.numbers(carts, Cart::lineCount),
                    Script.numbers(carts, Cart::heldLines),
                    Script.numbers(carts, cart -> cart.changedAt().toEpochMilli()),
                    Script.numbers(carts, cart -> requireNonNullElse(cart.heldSince(), Instant.EPOCH)
                            .toEpochMilli()));
        }
    }

    private static void lines(Script script, List<WorkingSet.CartRows> carts) {
        List<String> wiped = new ArrayList<>();
        List<CartLine> removed = new ArrayList<>();
        List<CartLine> added = new ArrayList<>();
        List<CartLine> changed = new ArrayList<>();
        for (WorkingSet.CartRows rows : carts) {
            String cartId = rows.cart.id();
            if (rows.wiped) {
                wiped.add(cartId);
            }
            for (String key : rows.changedLines) {
                Line line = rows.cart.lineOrNone(key);
                boolean stored = rows.storedLines.contains(key);
                if (line.quantity() > 0) {
                    (stored ? changed : added).add(new CartLine(cartId, line));
                } else if (stored) {
                    removed.add(new CartLine(cartId, line));
                }
            }
        }
        if (!wiped.isEmpty()) {
            script.update(WIPED_CARTS, (Object) wiped.toArray(String[]::new));
        }
        if (!removed.isEmpty()) {
            script.update(
                    REMOVED_LINES, Script.texts(removed, CartLine::cartId), Script.texts(removed, row -> row.line()
                            .key()));
        }
        lines(script, NEW_LINES, added);
        lines(script, CHANGED_LINES, changed);
    }

    private static void lines(Script script, String statement, List<CartLine> lines) {
        if (!lines.isEmpty()) {
            script.update(
                    statement,
                    Script.texts(lines, CartLine::cartId),
                    Script.texts(lines, row -> row.line().key()),
                    Script.numbers(lines, row -> row.line().quantity()),
                    Script.numbers(lines, row -> row.line().held() ? 1 : 0));
        }
    }
}
