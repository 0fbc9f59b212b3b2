package dev.cartflow.systemtests.model;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Writes commands for one cart, each under a new id. Where it takes an item, it takes any name from {@link Lines}. */
public final class Cart {
    private final String id;
    private final AtomicInteger commands = new AtomicInteger();

    public Cart(String id) {
        this.id = id;
    }

    public String id() {
        return id;
    }

    public CartCommand add(String itemId, int quantity) {
        return command("ADD_ITEM", itemId, quantity);
    }

    public CartCommand set(String itemId, int quantity) {
        return command("SET_QUANTITY", itemId, quantity);
    }

    public CartCommand remove(String itemId) {
        return command("REMOVE_ITEM", itemId, null);
    }

    public CartCommand clear() {
        return command("CLEAR_CART", null, null);
    }

    public CartCommand checkout() {
        return command("CHECKOUT", null, null);
    }

    public CartCommand addAll(Map<String, Integer> lines) {
        return command("ADD_ITEMS", null, null, null, lines);
    }

    public CartCommand checkout(int confirmWithin) {
        return command("CHECKOUT", confirmWithin, null, null, Map.of());
    }

    public CartCommand confirm(String orderId) {
        return command("CONFIRM_ORDER", null, orderId, null, Map.of());
    }

    public CartCommand cancel(String orderId, CartCommand.Flag... flags) {
        return command("CANCEL_ORDER", null, orderId, null, Map.of(), flags);
    }

    public CartCommand cancelLines(String orderId, Map<String, Integer> lines, CartCommand.Flag... flags) {
        return command("CANCEL_LINES", null, orderId, null, lines, flags);
    }

    public CartCommand merge(Cart from) {
        return command("MERGE_CART", null, null, from.id, Map.of());
    }

    private CartCommand command(
            String type,
            @Nullable Integer confirmWithin,
            @Nullable String orderId,
            @Nullable String fromCartId,
            Map<String, Integer> lines,
            CartCommand.Flag... flags) {
        return new CartCommand(
                id,
                "c-" + commands.incrementAndGet(),
                type,
                null,
                null,
                null,
                1,
                confirmWithin,
                orderId,
                Set.of(flags),
                fromCartId,
                lines);
    }

    private CartCommand command(String type, @Nullable String itemId, @Nullable Integer quantity) {
        return new CartCommand(id, "c-" + commands.incrementAndGet(), type, itemId, quantity, null, 1);
    }
}
