package dev.cartflow.systemtests.recovery;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.Stack;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** Every fact in inventory-consumer's tables that a client can see, or that decides a later command. */
final class InventoryTables {
    private static final List<String> QUERIES = List.of(
            "SELECT item_id, on_hand, reserved, received, sold, returned, written_off, pending, max_per_cart, allow_backorder, for_sale, may_owe FROM inventory.stock",
            "SELECT idempotency_key, item_id, delta, refusal, on_hand, reserved, pending, allow_backorder, for_sale FROM inventory.stock_adjustments",
            "SELECT cart_id, version, line_count, held_lines, changed_at, held_since FROM inventory.carts WHERE version > 0",
            "SELECT * FROM inventory.cart_lines",
            "SELECT order_id, cart_id, status, placed_at, confirm_by, held_since, item_ids, quantities, cancelled, line_count FROM inventory.orders",
            "SELECT cart_id, command_id, md5(event) FROM inventory.outcomes",
            "SELECT cart_id, command_id, rank() OVER (PARTITION BY cart_id ORDER BY seq), error_id, trace_id, md5(record) FROM inventory.parked_commands");

    private InventoryTables() {}

    static Set<String> read(Stack stack) {
        Set<String> rows = new TreeSet<>();
        QUERIES.forEach(query -> rows.addAll(stack.sql()
                .sql("SELECT to_json(t)::text FROM (" + query + ") t")
                .query(String.class)
                .list()));
        return rows;
    }

    static void awaitEqual(Stack stack, Set<String> expected) {
        eventually(() -> {
            Set<String> found = read(stack);
            assertThat(expected.stream().filter(row -> !found.contains(row)).limit(5))
                    .as("missing rows")
                    .isEmpty();
            assertThat(found.stream().filter(row -> !expected.contains(row)).limit(5))
                    .as("invented rows")
                    .isEmpty();
        });
    }
}
