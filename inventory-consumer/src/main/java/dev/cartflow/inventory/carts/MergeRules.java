package dev.cartflow.inventory.carts;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.LineKey;
import dev.cartflow.contracts.Order;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Moves lines into a cart. Quantities add up as far as the caps allow, and every held unit that is kept stays held. */
final class MergeRules {
    private final int usualCap;

    MergeRules(int usualCap) {
        this.usualCap = usualCap;
    }

    Decision decide(Cart into, Cart from, Shop shop) {
        return from.lineCount() == 0
                ? Decision.UNCHANGED
                : new Decision.Merged(from.id(), takeIn(into, from.allLines(), shop));
    }

    Decision.Intake takeIn(Cart into, List<Line> arriving, Shop shop) {
        Decision.Intake intake = new Decision.Intake(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        // An item may arrive on several lines, so these two follow what its earlier lines have taken.
        Map<String, StockLevel> levels = new HashMap<>();
        Map<String, Long> units = new HashMap<>();
        int freeLines = Limits.CART_LINES - into.lineCount();
        for (Line moving : arriving) {
            String itemId = moving.itemId();
            StockLevel level = levels.computeIfAbsent(
                    itemId, id -> requireNonNull(shop.stock(id), "A line holds an item that has no stock row"));
            Line own = into.lineOrNone(moving.key());
            int size = own.quantity() > 0 ? 0 : LineKey.size(own.key());
            long allowed = size > freeLines ? 0 : level.cap(usualCap) - units.computeIfAbsent(itemId, into::unitsOf);
            Line merged = add(own, moving, allowed, level.holdable());
            if (!merged.equals(own)) {
                intake.lines().add(merged);
                freeLines -= size;
                units.merge(itemId, (long) merged.quantity() - own.quantity(), Long::sum);
            }
            var move = new Decision.StockMove(itemId, Cart.held(merged) - Cart.held(own) - Cart.held(moving), 0);
            if (move.reserved() != 0) {
                intake.moves().add(move);
                levels.put(itemId, level.after(move));
            }
            int left = own.quantity() + moving.quantity() - merged.quantity();
            if (left > 0) {
                intake.released().add(new Order.Item(itemId, left, moving.attributes()));
            }
        }
        return intake;
    }

    /** A line is held whole or not at all. If just one of the two holds has expired, only what can be held is kept. */
    private static Line add(Line own, Line moving, long allowed, long holdable) {
        long quantity = own.quantity() + Math.min(moving.quantity(), Math.max(0, allowed));
        int held = Cart.held(own) + Cart.held(moving);
        return own.with((int) (held == 0 ? quantity : Math.min(quantity, held + holdable)), held > 0);
    }
}
