package dev.cartflow.inventory.stock;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * The counts of a large import. They commit at once into a table of their own, which locks no item, and are then copied
 * into the stock a few at a time. Until then a reader looks in both, and a writer first copies those of its own items.
 */
@Component
public class PendingCounts {
    /** An import that changes more than this would keep its locks too long. */
    static final int STEP = 2_000;

    /** The columns that the rules need of an item, which {@link #copy} returns too. */
    public static final String LEVEL = "item_id, on_hand, reserved, max_per_cart, allow_backorder, for_sale";

    /**
     * What the count {@code p} makes of the stock row {@code s}. It does not depend on what is owed, or a repeated import would settle
     * that again. But a count of 0 says nothing about a debt, and keeps it.
     */
    static final String COUNTED = "least(p.on_hand - CASE WHEN p.includes_pending THEN s.pending ELSE 0 END,"
            + " CASE WHEN p.on_hand = 0 THEN s.on_hand END)";

    /** The stock row {@code s} once the pending count {@code p} is applied. Units sold since its base stay sold. */
    private static final String AFTERWARDS = """
            CASE WHEN p.on_hand IS NULL THEN s.on_hand WHEN p.base IS NULL THEN %s
                ELSE s.on_hand + p.on_hand - p.base END AS on_hand, s.reserved, s.pending,
            CASE WHEN p.cap IS NULL THEN s.max_per_cart ELSE nullif(p.cap, 0) END AS max_per_cart,
            coalesce(p.allow_backorder, s.allow_backorder) AS allow_backorder, coalesce(p.for_sale, s.for_sale) AS for_sale""".formatted(COUNTED);

    /** The stock as readers must see it, with the pending counts applied. */
    static final String STOCK = """
            (SELECT s.item_id, %s
             FROM inventory.stock s LEFT JOIN LATERAL (
                 SELECT * FROM inventory.pending_counts
                 WHERE item_id = s.item_id AND EXISTS (SELECT FROM inventory.pending_imports) LIMIT 1) p ON true)""".formatted(AFTERWARDS);

    private final JdbcClient jdbc;
    private volatile String sweptTo = "";

    PendingCounts(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** Copies the counts of some locked items, which the SQL array {@code items} names, and returns the changed rows. */
    public static String copy(String items) {
        return apply("""
                DELETE FROM inventory.pending_counts
                WHERE EXISTS (SELECT FROM inventory.pending_imports) AND item_id = ANY (%s) RETURNING *""".formatted(items));
    }

    /** Like {@link #copy}, for items that are not locked yet. If an import is pending, it locks them all in id order. */
    public static String lockAndCopy(String items) {
        return copy("""
                ARRAY(SELECT item_id FROM inventory.stock
                      WHERE EXISTS (SELECT FROM inventory.pending_imports) AND item_id = ANY (%s)
                      ORDER BY item_id FOR NO KEY UPDATE)""".formatted(items));
    }

    /**
     * Applies what a statement returns, in the form of {@code pending_counts}, to locked items, and adds the changes to the
     * outbox. The locking read gives the items' latest counts.
     */
    static String apply(String statement) {
        return """
                WITH due AS (%s),
                next AS (
                    SELECT p.item_id, s.version + 1 AS version, s.received - s.on_hand AS sold, s.on_hand AS was, %s
                    FROM due p, LATERAL (SELECT * FROM inventory.stock WHERE item_id = p.item_id FOR NO KEY UPDATE) s),
                outbox AS (
                    INSERT INTO inventory.stock_changes
                        (item_id, version, delta, received, on_hand, reserved, pending, max_per_cart, allow_backorder, for_sale)
                    SELECT item_id, version, on_hand - was, on_hand + sold, on_hand, reserved, pending, max_per_cart,
                        allow_backorder, for_sale FROM next)
                INSERT INTO inventory.stock AS t (item_id, version, received, on_hand, max_per_cart, allow_backorder, for_sale)
                SELECT item_id, version, on_hand + sold, on_hand, max_per_cart, allow_backorder, for_sale FROM next
                ON CONFLICT (item_id) DO UPDATE SET version = excluded.version, received = excluded.received,
                    on_hand = excluded.on_hand, max_per_cart = excluded.max_per_cart,
                    allow_backorder = excluded.allow_backorder, for_sale = excluded.for_sale,
                    may_owe = t.may_owe OR excluded.allow_backorder OR excluded.on_hand < 0
                RETURNING %s""".formatted(statement, AFTERWARDS, LEVEL);
    }

    boolean any() {
        return jdbc.sql("SELECT EXISTS (SELECT FROM inventory.pending_imports)")
                .query(Boolean.class)
                .single();
    }

    /** Copies all pending counts, except those whose items are locked at the moment. */
    void copyAll() {
        for (String after = any() ? "" : null; after != null; ) {
            after = step(after);
        }
    }

    /** Does one bounded step of what an import has left, and says whether there is more. */
    public boolean sweep() {
        String last = any() ? step(sweptTo) : null;
        sweptTo = requireNonNullElse(last, "");
        return last != null;
    }

    /** Returns the last item of the step, or null if there was none. */
    private @Nullable String step(String after) {
        List<String> next = jdbc.sql(
                        "SELECT item_id FROM inventory.pending_counts WHERE item_id > ? ORDER BY item_id LIMIT ?")
                .params(after, STEP)
                .query((row, number) -> row.getString(1))
                .list();
        if (next.isEmpty()) {
            jdbc.sql("DELETE FROM inventory.pending_imports WHERE NOT EXISTS (SELECT FROM inventory.pending_counts)")
                    .update();
            return null;
        }
        jdbc.sql(
                        copy(
                                "ARRAY(SELECT item_id FROM inventory.stock WHERE item_id = ANY (?) FOR NO KEY UPDATE SKIP LOCKED)"))
                .param(next.toArray(String[]::new))
                .query(row -> {});
        return next.get(next.size() - 1);
    }
}
