package dev.cartflow.contracts;

import java.util.List;

/**
 * Some units of an order are cancelled, and the rest of it stands.
 *
 * @param restock whether the units have gone back on sale
 * @param remaining the units that the order still has, on all its lines
 */
public record Cancellation(String orderId, List<Order.Item> lines, boolean restock, long remaining) {}
