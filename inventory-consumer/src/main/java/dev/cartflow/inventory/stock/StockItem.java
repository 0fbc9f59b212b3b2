package dev.cartflow.inventory.stock;

import dev.cartflow.inventory.carts.StockLevel;

record StockItem(String itemId, long onHand, long reserved, long available) {
    static StockItem of(String itemId, long onHand, long reserved) {
        return new StockItem(itemId, onHand, reserved, new StockLevel(onHand, reserved).available());
    }
}
