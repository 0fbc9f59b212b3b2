package dev.cartflow.inventory.carts;

public record StockLevel(long onHand, long reserved) {
    /** A count may put {@code onHand} below {@code reserved}. */
    public long available() {
        return Math.max(0, onHand - reserved);
    }

    public StockLevel after(Decision.StockMove move) {
        return new StockLevel(onHand - move.sold(), reserved + move.reserved());
    }
}
