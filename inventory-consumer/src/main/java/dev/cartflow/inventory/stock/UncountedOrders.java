package dev.cartflow.inventory.stock;

import static java.util.Objects.requireNonNull;

import dev.cartflow.postgres.Script;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import org.springframework.transaction.support.TransactionTemplate;

/**
 * Adds the pending orders from before format version 6 to their items' {@code pending}, beside the traffic. It locks their carts
 * and then their stock, as a batch does.
 */
@Component
public class UncountedOrders {
    private static final int STEP = 200;

    private static final String NEXT = """
            SELECT seq, order_id, cart_id FROM inventory.orders
            WHERE status = 'PENDING' AND seq > ? AND NOT counted ORDER BY seq LIMIT ?""";

    private static final String LOCK_CARTS =
            "SELECT FROM inventory.carts WHERE cart_id = ANY (?) ORDER BY cart_id FOR NO KEY UPDATE";

    private static final String LOCK_STOCK = """
            SELECT FROM inventory.stock
            WHERE item_id = ANY (ARRAY(SELECT inventory.item_of(unnest(item_ids)) FROM inventory.orders WHERE order_id = ANY (?)))
            ORDER BY item_id FOR NO KEY UPDATE""";

    private static final String COUNT = """
            WITH due AS (UPDATE inventory.orders SET counted = true WHERE order_id = ANY (?) AND status = 'PENDING' RETURNING *)
            UPDATE inventory.stock SET pending = pending + units
            FROM (SELECT inventory.item_of(key) AS item, sum(quantity - coalesce(l.cancelled, 0)) AS units
                  FROM due, unnest(item_ids, quantities, cancelled) l (key, quantity, cancelled) GROUP BY 1) sums
            WHERE item_id = item""";

    private record Due(long seq, String orderId, String cartId) {}

    private final JdbcClient jdbc;
    private final TransactionTemplate transactions;

    UncountedOrders(JdbcClient jdbc, TransactionTemplate transactions) {
        this.jdbc = jdbc;
        this.transactions = transactions;
    }

    /** Does one bounded step, and says whether there may be more. It asks every time, because a restore can bring the work back. */
    public boolean step() {
        return requireNonNull(
                transactions.execute(transaction -> jdbc.sql("SELECT seq FROM inventory.uncounted_orders FOR UPDATE")
                        .query(Long.class)
                        .optional()
                        .map(this::countAfter)
                        .orElse(false)));
    }

    /** Returns once every item's {@code pending} is complete. */
    void countAll() {
        for (boolean more = true; more; ) {
            more = step();
        }
    }

    private boolean countAfter(long seq) {
        List<Due> orders = jdbc.sql(NEXT).params(seq, STEP).query(Due.class).list();
        if (orders.isEmpty()) {
            jdbc.sql("DELETE FROM inventory.uncounted_orders").update();
            return false;
        }
        String[] orderIds = Script.texts(orders, Due::orderId);
        jdbc.sql(LOCK_CARTS).param(Script.texts(orders, Due::cartId)).query(row -> {});
        jdbc.sql(LOCK_STOCK).param(orderIds).query(row -> {});
        jdbc.sql(COUNT).param(orderIds).update();
        jdbc.sql("UPDATE inventory.uncounted_orders SET seq = ?")
                .param(orders.get(orders.size() - 1).seq())
                .update();
        return true;
    }
}
