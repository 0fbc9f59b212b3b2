package dev.cartflow.inventory.carts;

import org.jspecify.annotations.Nullable;

@FunctionalInterface
public interface StockLevels {
    /** Null for an item that the shop does not know. */
    @Nullable
    StockLevel of(String itemId);
}
