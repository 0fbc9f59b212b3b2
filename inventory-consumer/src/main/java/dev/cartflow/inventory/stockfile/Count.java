package dev.cartflow.inventory.stockfile;

import org.jspecify.annotations.Nullable;

/**
 * What a line or an array element says about one item. A null field leaves the stored value unchanged.
 *
 * @param expected the count that the item must have now
 * @param location a digest of the row's location, or 0
 */
public record Count(
        long place,
        String itemId,
        @Nullable Long onHand,
        @Nullable Long expected,
        Settings settings,
        long location) {

    /** {@code cap} is the most units that one cart may have, or {@link #NO_CAP}. */
    public record Settings(
            @Nullable Integer cap,
            @Nullable Boolean allowBackorder,
            @Nullable Boolean forSale) {
        public static final int NO_CAP = 0;
        public static final Settings UNCHANGED = new Settings(null, null, null);
    }
}
