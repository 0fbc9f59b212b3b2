package dev.cartflow.contracts;

import java.util.List;

/** What a checkout sold. */
public record Order(String orderId, List<Item> lines) {
    public record Item(String itemId, int quantity) {}
}
