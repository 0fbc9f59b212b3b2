package dev.cartflow.systemtests.model;

import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** One model cart's orders. */
public final class ModelOrders {
    private final Map<String, OrderState> orders = new TreeMap<>();

    /** By item: the units that have left the stock for good, so far. */
    private final Map<String, Long> bought = new HashMap<>();

    public Map<String, OrderState> states() {
        return orders;
    }

    long bought(String itemId) {
        return bought.getOrDefault(itemId, 0L);
    }

    void buy(Map<String, Integer> lines, int sign) {
        Lines.byItem(lines).forEach((item, units) -> bought.merge(item, sign * units, Long::sum));
    }

    public void place(String orderId, boolean pending, Map<String, Integer> sold) {
        orders.put(orderId, new OrderState(pending ? "PENDING" : "CONFIRMED", sold));
    }

    String result(CartCommand command) {
        OrderState order = orders.get(command.orderId());
        if (order == null) {
            return "UNKNOWN_ORDER";
        }
        if (order.equals(OrderState.CANCELLED)) {
            return command.type().equals("CANCEL_ORDER") ? "APPLIED" : "ORDER_CANCELLED";
        }
        if (command.flags().contains(CartCommand.Flag.ONLY_IF_PENDING)
                && order.status().equals("CONFIRMED")) {
            return "ORDER_CONFIRMED";
        }
        return command.lines().entrySet().stream()
                        .allMatch(line -> line.getValue() <= order.standing().getOrDefault(line.getKey(), 0))
                ? "APPLIED"
                : "LIMIT_EXCEEDED";
    }

    /** Null if the order is confirmed already. */
    public Event.@Nullable OrderChange confirm(String orderId) {
        Map<String, Integer> standing = orders.get(orderId).standing();
        return orders.put(orderId, new OrderState("CONFIRMED", standing))
                        .status()
                        .equals("CONFIRMED")
                ? null
                : new Event.OrderChange(orderId, "CONFIRMED", standing, true, Map.of());
    }

    /** Cancels the given lines, or all if none is given, and returns the units that this has cancelled. */
    public Map<String, Integer> cancel(String orderId, Map<String, Integer> lines, boolean restock) {
        OrderState before = orders.get(orderId);
        Map<String, Integer> cancelled = lines.isEmpty() ? before.standing() : lines;
        Map<String, Integer> rest = new TreeMap<>(before.standing());
        cancelled.forEach((line, units) -> rest.compute(line, (same, had) -> had.equals(units) ? null : had - units));
        orders.put(orderId, rest.isEmpty() ? OrderState.CANCELLED : new OrderState(before.status(), rest));
        buy(cancelled, restock ? -1 : 0);
        return cancelled;
    }
}
