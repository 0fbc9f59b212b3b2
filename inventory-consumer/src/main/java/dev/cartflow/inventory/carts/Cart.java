package dev.cartflow.inventory.carts;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.LineKey;
import java.time.Instant;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A cart, with the lines that its commands need: an item's for a command on that item, all for a command on the cart. So the
 * cost of a command does not grow with the cart's other items.
 */
public final class Cart {
    private final String id;
    private final NavigableMap<String, Line> lines = new TreeMap<>();
    private long version;
    private int lineCount;
    private int heldLines;
    private Instant changedAt;
    private @Nullable Instant heldSince;

    public Cart(String id, long version, int lineCount, int heldLines, Instant changedAt, Instant heldSince) {
        this.id = id;
        this.version = version;
        this.lineCount = lineCount;
        this.heldLines = heldLines;
        this.changedAt = changedAt;
        this.heldSince = heldLines > 0 ? heldSince : null;
    }

    public static Cart empty(String id) {
        return new Cart(id, 0, 0, 0, Instant.EPOCH, Instant.EPOCH);
    }

    /** Whether deciding the action takes every line of its cart. */
    public static boolean needsAllLines(Action action) {
        return switch (action.type()) {
            case CLEAR_CART, CHECKOUT, MERGE_CART, EXPIRE_HOLDS, PRUNE_CART, REPUBLISH_CART -> true;
            case CANCEL_ORDER -> ((Action.OnOrder) action).restoreCart();
            case ADD_ITEM, ADD_ITEMS, SET_QUANTITY, REMOVE_ITEM -> false;
            case CONFIRM_ORDER, CANCEL_LINES, EXPIRE_ORDER, DISCARD, UNKNOWN -> false;
        };
    }

    /** Adds a line that was read from the database. The totals already include it. */
    public void load(Line line) {
        lines.put(line.key(), line);
    }

    public void apply(Decision.Changed change, Instant now) {
        if (change.reset()) {
            lines.clear();
            lineCount = 0;
            heldLines = 0;
        }
        for (Line line : change.lines()) {
            count(lines.remove(line.key()), -1);
            if (line.quantity() > 0) {
                lines.put(line.key(), line);
                count(line, 1);
            }
        }
        version++;
        changedAt = change.byShopper() ? now : changedAt;
        heldSince = heldLines == 0 ? null : requireNonNullElse(heldSince, now);
    }

    /** For a catch-up that has to go on without some of the cart's events. */
    public void skipTo(long later) {
        version = Math.max(version, later);
    }

    /** Holds keep their age through a merge or an order, or they could be passed back and forth for ever. */
    public void inheritHolds(@Nullable Instant since) {
        if (heldSince != null && since != null && since.isBefore(heldSince)) {
            heldSince = since;
        }
    }

    public static int held(Line line) {
        return line.held() ? line.quantity() : 0;
    }

    private void count(@Nullable Line line, int step) {
        if (line != null) {
            lineCount += step * LineKey.size(line.key());
            heldLines += line.held() ? step : 0;
        }
    }

    public String id() {
        return id;
    }

    public long version() {
        return version;
    }

    /** A line with long attributes {@linkplain LineKey#size counts several times}. */
    public int lineCount() {
        return lineCount;
    }

    public int heldLines() {
        return heldLines;
    }

    public Instant changedAt() {
        return changedAt;
    }

    /** Since when the cart has held stock continuously. */
    public @Nullable Instant heldSince() {
        return heldSince;
    }

    public Line lineOrNone(String key) {
        Line line = lines.get(key);
        return line == null ? Line.ofKey(key, 0, false) : line;
    }

    public @Nullable Line line(String key) {
        return lines.get(key);
    }

    /** The units on all of the item's lines. */
    long unitsOf(String itemId) {
        long units = 0;
        for (Line line : lines.subMap(itemId, LineKey.after(itemId)).values()) {
            units += line.quantity();
        }
        return units;
    }

    /** Every line, by key. */
    public List<Line> allLines() {
        List<Line> all = List.copyOf(lines.values());
        if (Line.size(all) != lineCount) {
            throw new IllegalStateException("The cart counts " + lineCount + " lines but has " + Line.size(all));
        }
        return all;
    }
}
