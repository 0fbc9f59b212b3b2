package dev.cartflow.contracts;

import java.util.List;

/**
 * An order has moved to this status. It reaches each at most once.
 *
 * @param lines the units that are confirmed or cancelled, without those that were cancelled earlier
 * @param restock whether cancelled units have gone back on sale
 * @param released the first of the lines that did not fit when the cart was restored
 */
public record OrderChange(
        String orderId, OrderStatus status, List<Order.Item> lines, boolean restock, List<Order.Item> released) {

    public OrderChange(String orderId, OrderStatus status, List<Order.Item> lines) {
        this(orderId, status, lines, true, List.of());
    }
}
