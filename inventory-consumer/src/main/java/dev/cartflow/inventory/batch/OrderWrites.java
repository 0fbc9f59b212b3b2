package dev.cartflow.inventory.batch;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.OrderStatus;
import dev.cartflow.inventory.carts.PlacedOrder;
import dev.cartflow.postgres.Script;
import java.time.Instant;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Stores the orders that a batch has placed, or has changed. */
final class OrderWrites {
    /** PostgreSQL has no ragged arrays, so each order's arrays are passed as text. A deadline of 0 means none. */
    private static final String PLACED = """
            INSERT INTO inventory.orders (order_id, cart_id, status, placed_at, held_since, confirm_by, sweep_at,
                item_ids, quantities, line_count, counted)
            SELECT order_id, cart_id, status, to_timestamp(placed / 1000::float8), to_timestamp(held / 1000::float8), confirm_by,
                CASE WHEN status = 'PENDING' THEN confirm_by END, item_ids::text[], quantities::integer[], line_count, true
            FROM (SELECT *, to_timestamp(nullif(deadline, 0) / 1000::float8) AS confirm_by
                  FROM unnest(?::text[], ?::text[], ?::text[], ?::bigint[], ?::bigint[], ?::bigint[], ?::text[], ?::text[], ?::bigint[])
                      AS u (order_id, cart_id, status, placed, held, deadline, item_ids, quantities, line_count)) u""";

    private static final String PARTLY_CANCELLED = """
            UPDATE inventory.orders SET cancelled = (?::text[])[array_position(?::text[], order_id)]::integer[]
            WHERE order_id = ANY (?::text[])""";

    private static final String MOVED =
            "UPDATE inventory.orders SET status = ?, sweep_at = NULL WHERE order_id = ANY (?::text[])";

    private static final String SWEEP_LATER =
            "UPDATE inventory.orders SET sweep_at = now() + interval '1 day' WHERE order_id = ? AND cart_id = ? AND status = 'PENDING'";

    private OrderWrites() {}

    static void add(WorkingSet set, Script script) {
        List<WorkingSet.Placing> placed = set.placed;
        if (!placed.isEmpty()) {
            script.update(
                    PLACED,
                    Script.texts(placed, row -> row.order().orderId()),
                    Script.texts(placed, row -> row.order().cartId()),
                    Script.texts(placed, row -> row.order().status().name()),
                    Script.numbers(placed, row -> row.at().toEpochMilli()),
                    Script.numbers(placed, row -> row.order().heldSince().toEpochMilli()),
                    Script.numbers(placed, row -> requireNonNullElse(row.order().confirmBy(), Instant.EPOCH)
                            .toEpochMilli()),
                    Script.texts(placed, row -> array(row.order(), OrderWrites::quotedKey)),
                    Script.texts(placed, row -> array(row.order(), line -> Integer.toString(line.quantity()))),
                    Script.numbers(placed, row -> Order.Item.size(row.order().lines())));
        }
        List<PlacedOrder> reduced = set.movedOrders.values().stream()
                .filter(order -> !order.cancelled().isEmpty())
                .toList();
        if (!reduced.isEmpty()) {
            Object orderIds = Script.texts(reduced, PlacedOrder::orderId);
            script.update(
                    PARTLY_CANCELLED,
                    Script.texts(reduced, order -> array(order, line -> Integer.toString(order.cancelled(line)))),
                    orderIds,
                    orderIds);
        }
        set.movedOrders.values().stream()
                .filter(order -> order.status() != OrderStatus.PENDING)
                .collect(Collectors.groupingBy(PlacedOrder::status, TreeMap::new, Collectors.toList()))
                .forEach((status, orders) ->
                        script.update(MOVED, status.name(), Script.texts(orders, PlacedOrder::orderId)));
        set.unsweepableOrders.forEach((orderId, cartId) -> script.update(SWEEP_LATER, orderId, cartId));
    }

    private static String array(PlacedOrder order, Function<Order.Item, String> element) {
        return order.lines().stream().map(element).collect(Collectors.joining(",", "{", "}"));
    }

    private static String quotedKey(Order.Item line) {
        return '"' + line.key().replace("\\", "\\\\").replace("\"", "\\\"") + '"';
    }
}
