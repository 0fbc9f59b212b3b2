package dev.cartflow.inventory.batch;

import dev.cartflow.inventory.carts.StockLevel;
import java.util.stream.Stream;

/** Fills a working set as {@link Reads} would. */
public final class RowsInMemory {
    public final WorkingSet set = new WorkingSet();

    public RowsInMemory(String... cartIds) {
        Stream.of(cartIds).forEach(set::include);
    }

    public long pending(String itemId) {
        return set.stock.get(itemId).pending;
    }

    /** An item named "made" allows backorders, and one named "off" is not for sale. */
    public void count(String itemId, long onHand, Integer maxPerCart) {
        StockLevel before = set.stock(itemId);
        long reserved = before == null ? 0 : before.reserved();
        StockRow row = new StockRow(
                itemId, new StockLevel(onHand, reserved, maxPerCart, itemId.equals("made"), !itemId.equals("off")));
        row.pending = before == null ? 0 : pending(itemId);
        set.stock.put(itemId, row);
    }
}
