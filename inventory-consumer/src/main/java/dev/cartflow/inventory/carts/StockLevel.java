package dev.cartflow.inventory.carts;

import dev.cartflow.contracts.Limits;
import org.jspecify.annotations.Nullable;

/**
 * An item's counts and settings.
 *
 * @param onHand below 0 while units are owed
 * @param maxPerCart the item's own cap, if it has one
 */
public record StockLevel(
        long onHand, long reserved, @Nullable Integer maxPerCart, boolean allowBackorder, boolean forSale) {

    public StockLevel(long onHand, long reserved) {
        this(onHand, reserved, null, false, true);
    }

    /** Never negative, though a stock count may put {@code onHand} below {@code reserved}. */
    public long available() {
        return Math.max(0, onHand - reserved);
    }

    /** How many more units carts may hold. */
    long holdable() {
        return allowBackorder ? Limits.ON_HAND : available();
    }

    /** How many units a cart may buy that holds so many. A stock count may have lowered {@code onHand} since. */
    long sellable(long held) {
        return allowBackorder ? Limits.ON_HAND : Math.min(onHand, held + available());
    }

    int cap(int usual) {
        return maxPerCart == null ? usual : maxPerCart;
    }

    public StockLevel after(Decision.StockMove move) {
        return new StockLevel(onHand - move.sold(), reserved + move.reserved(), maxPerCart, allowBackorder, forSale);
    }
}
