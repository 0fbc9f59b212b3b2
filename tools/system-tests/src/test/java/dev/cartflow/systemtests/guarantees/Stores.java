package dev.cartflow.systemtests.guarantees;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.Stack;
import dev.cartflow.systemtests.model.CartState;
import dev.cartflow.systemtests.model.Json;
import dev.cartflow.systemtests.model.OrderState;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import tools.jackson.databind.JsonNode;

/**
 * What the stores hold.
 *
 * @param carts the carts in PostgreSQL
 * @param view the carts in Redis
 * @param orders by cart, each order
 */
record Stores(
        Map<String, CartState> carts,
        Map<String, CartState> view,
        List<StockRow> stock,
        Map<String, Block> blocked,
        Map<String, Map<String, OrderState>> orders) {
    private static final int PAGE = 1000;

    /** {@code onHand} is below 0 while units are owed. */
    record StockRow(String itemId, long onHand, long reserved, long received, long sold, long pending) {}

    record Block(String commandId, int parked) {}

    static Stores read(Stack stack, Set<String> cartIds) {
        Map<String, CartState> carts = new TreeMap<>();
        for (JsonNode cart : all(stack.inventory(), "/api/carts?")) {
            carts.put(Json.text(cart, "cartId"), CartState.of(cart));
        }
        Map<String, Block> blocked = new HashMap<>();
        for (JsonNode block : all(stack.inventory(), "/api/blocked-carts?")) {
            blocked.put(
                    Json.text(block, "cartId"),
                    new Block(
                            Json.text(block, "commandId"),
                            block.path("parkedCount").asInt()));
        }
        List<StockRow> stock = stack.sql()
                .sql("SELECT item_id, on_hand, reserved, received, sold, pending FROM inventory.stock")
                .query((row, number) -> new StockRow(
                        row.getString(1),
                        row.getLong(2),
                        row.getLong(3),
                        row.getLong(4),
                        row.getLong(5),
                        row.getLong(6)))
                .list();
        Map<String, Map<String, OrderState>> orders = new HashMap<>();
        for (JsonNode order : all(stack.inventory(), "/api/orders?")) {
            orders.computeIfAbsent(Json.text(order, "cartId"), id -> new TreeMap<>())
                    .put(Json.text(order, "orderId"), OrderState.of(order));
        }
        Set<String> known = new TreeSet<>(cartIds);
        known.addAll(carts.keySet());
        return new Stores(carts, view(stack.session(), List.copyOf(known)), stock, blocked, orders);
    }

    CartState cart(String cartId) {
        return carts.getOrDefault(cartId, CartState.EMPTY);
    }

    private static Map<String, CartState> view(Http session, List<String> cartIds) {
        Map<String, CartState> view = new TreeMap<>();
        for (int from = 0; from < cartIds.size(); from += PAGE) {
            session.post("/api/cart-lookups", cartIds.subList(from, Math.min(cartIds.size(), from + PAGE)))
                    .expect(200)
                    .items()
                    .forEach(cart -> view.put(Json.text(cart, "cartId"), CartState.of(cart)));
        }
        assertThat(view).hasSameSizeAs(cartIds);
        return view;
    }

    private static List<JsonNode> all(Http http, String query) {
        List<JsonNode> items = new ArrayList<>();
        String after = "";
        while (true) {
            Response page = http.get(query + "limit=" + PAGE + after).expect(200);
            items.addAll(page.items());
            JsonNode next = page.json().path("next");
            if (next.isNull() || next.isMissingNode()) {
                return items;
            }
            after = "&after=" + Http.encode(next.asString());
        }
    }
}
