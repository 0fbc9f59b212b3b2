package dev.cartflow.systemtests.model;

import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Writes commands for one cart, each under a new id. */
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

    private CartCommand command(String type, @Nullable String itemId, @Nullable Integer quantity) {
        return new CartCommand(id, "c-" + commands.incrementAndGet(), type, itemId, quantity, null, 1);
    }
}
