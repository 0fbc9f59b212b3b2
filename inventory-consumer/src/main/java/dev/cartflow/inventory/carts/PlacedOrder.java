package dev.cartflow.inventory.carts;

import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.OrderStatus;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An order as the rules see it.
 *
 * @param lines as they were ordered
 * @param cancelled the units that CANCEL_LINES has taken, by line key
 * @param heldSince since when its cart had held stock
 * @param counted false for an order of an earlier release whose units are not in its items' {@code pending} yet
 */
public record PlacedOrder(
        String orderId,
        String cartId,
        OrderStatus status,
        @Nullable Instant confirmBy,
        List<Order.Item> lines,
        Map<String, Integer> cancelled,
        Instant heldSince,
        boolean counted) {

    public PlacedOrder with(OrderStatus next) {
        return new PlacedOrder(orderId, cartId, next, confirmBy, lines, cancelled, heldSince, counted);
    }

    /** An order that loses its last unit is cancelled. */
    public PlacedOrder without(List<Order.Item> units) {
        Map<String, Integer> more = new HashMap<>(cancelled);
        units.forEach(line -> more.merge(line.key(), line.quantity(), Integer::sum));
        PlacedOrder rest = new PlacedOrder(orderId, cartId, status, confirmBy, lines, more, heldSince, counted);
        return rest.standing().isEmpty() ? rest.with(OrderStatus.CANCELLED) : rest;
    }

    /** The units that are not cancelled. */
    public List<Order.Item> standing() {
        if (status == OrderStatus.CANCELLED) {
            return List.of();
        }
        return cancelled.isEmpty()
                ? lines
                : lines.stream()
                        .map(line ->
                                new Order.Item(line.itemId(), line.quantity() - cancelled(line), line.attributes()))
                        .filter(line -> line.quantity() > 0)
                        .toList();
    }

    public int cancelled(Order.Item line) {
        return cancelled.getOrDefault(line.key(), 0);
    }

    /** The units that are in their items' {@code pending}. */
    public List<Order.Item> pending() {
        return status == OrderStatus.PENDING && counted ? standing() : List.of();
    }

    /** Since when these lines, which have returned from the order to its cart, count as held. Null if none is held. */
    public @Nullable Instant ageOf(List<Line> returned) {
        return returned.stream().anyMatch(Line::held) ? heldSince : null;
    }

    boolean isOverdue(Instant now) {
        return confirmBy != null && !now.isBefore(confirmBy);
    }
}
