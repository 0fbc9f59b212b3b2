package dev.cartflow.inventory.batch;

import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.carts.StockLevel;

/** An item's stock as a batch read it, what the batch has done to it, and the counts under which its decisions hold. */
final class StockRow {
    /** The values, inclusive, that a count may have when the batch writes. */
    record Range(long min, long max) {}

    final String itemId;
    final StockLevel stored;
    StockLevel level;
    long returned;
    long writtenOff;
    long pending;

    private boolean used;
    private boolean ranShort;
    private long minFree = Long.MIN_VALUE;
    private long minOnHand = Long.MIN_VALUE;

    StockRow(String itemId, StockLevel stored) {
        this.itemId = itemId;
        this.stored = stored;
        this.level = stored;
    }

    void move(Decision.StockMove move) {
        used = true;
        level = level.after(move);
        if (stored.allowBackorder()) {
            return;
        }
        // The move would have been possible with a lower count, by as much as it left.
        if (move.reserved() + move.sold() > 0) {
            minFree = Math.max(minFree, free(stored) - level.available());
        }
        if (move.sold() > 0) {
            minOnHand = Math.max(minOnHand, stored.onHand() - Math.max(0, level.onHand()));
        }
    }

    void cancel(long units, boolean restock) {
        used = true;
        if (restock) {
            level = level.after(new Decision.StockMove(itemId, 0, -units));
            returned += units;
        } else {
            writtenOff += units;
        }
    }

    void addPending(long units) {
        used = true;
        pending += units;
    }

    /** @param lackedStock whether the decision might have been different with more stock */
    void informed(boolean lackedStock) {
        used = true;
        ranShort |= lackedStock && !stored.allowBackorder();
    }

    /** Whether any decision changed the row or depended on it. */
    boolean isUsed() {
        return used;
    }

    /** The range of {@code onHand - reserved}. */
    Range free() {
        return new Range(minFree, ranShort ? free(stored) : Long.MAX_VALUE);
    }

    Range onHand() {
        return new Range(minOnHand, ranShort ? stored.onHand() : Long.MAX_VALUE);
    }

    private static long free(StockLevel level) {
        return level.onHand() - level.reserved();
    }
}
