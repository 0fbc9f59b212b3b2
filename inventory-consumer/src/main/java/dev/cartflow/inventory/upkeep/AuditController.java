package dev.cartflow.inventory.upkeep;

import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Checks that the stock adds up. It is one statement, so it sees one snapshot and is correct under traffic. */
@RestController
class AuditController {
    private static final int BREACHES_SHOWN = 1_000;

    private static final String BREACHES = """
            SELECT item_id, problem FROM inventory.stock
                FULL JOIN (SELECT inventory.item_of(item_id) AS item_id, sum(quantity) FILTER (WHERE held) AS held
                           FROM inventory.cart_lines GROUP BY 1) lines USING (item_id)
                LEFT JOIN (SELECT inventory.item_of(key) AS item_id,
                               sum(CASE WHEN status = 'CANCELLED' THEN quantity ELSE l.cancelled END) AS cancelled,
                               sum(quantity - coalesce(l.cancelled, 0)) FILTER (WHERE status = 'PENDING' AND counted) AS unpaid
                           FROM inventory.orders o, unnest(item_ids, quantities, cancelled) l (key, quantity, cancelled)
                           WHERE status <> 'CONFIRMED' OR o.cancelled IS NOT NULL GROUP BY 1) orders USING (item_id),
                LATERAL (VALUES
                    (on_hand IS NULL, 'carts have lines of it, but it has no stock row'),
                    (reserved <> coalesce(held, 0),
                        format('reserved is %s, but carts hold %s', reserved, coalesce(held, 0))),
                    (on_hand <> received - sold,
                        format('onHand is %s%s, but %s came in, %s were sold and %s came back', greatest(0, on_hand),
                            CASE WHEN on_hand < 0 THEN format(' with %s owed', -on_hand) END, received, sold + returned, returned)),
                    (returned + written_off <> coalesce(cancelled, 0),
                        format('%s came back%s, but cancelled orders have %s', returned,
                            CASE WHEN written_off <> 0 THEN format(' and %s were written off', written_off) END, coalesce(cancelled, 0))),
                    (pending <> coalesce(unpaid, 0),
                        format('pending is %s, but unpaid orders have %s', pending, coalesce(unpaid, 0))),
                    (on_hand < 0 AND NOT may_owe,
                        format('%s are owed, though it has had no backorders', -on_hand))) checks (breached, problem)
            WHERE breached ORDER BY item_id LIMIT ?""";

    record Breach(String itemId, String problem) {}

    record Audit(long items, List<Breach> breaches) {}

    private final JdbcClient jdbc;

    AuditController(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    @GetMapping("/api/audit")
    Audit audit() {
        return new Audit(
                jdbc.sql("SELECT count(*) FROM inventory.stock")
                        .query(Long.class)
                        .single(),
                jdbc.sql(BREACHES).param(BREACHES_SHOWN).query(Breach.class).list());
    }
}
