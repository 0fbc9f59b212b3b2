package dev.cartflow.inventory.carts;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.LineKey;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.Rejection;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Adds to lines and takes from them. An item's cap and its stock count all its lines together. */
final class LineRules {
    /** What a command adds to one item's lines. */
    private static final class Demand {
        long added;
        long toHold;
        boolean opensALine;
    }

    private final int usualCap;

    LineRules(int usualCap) {
        this.usualCap = usualCap;
    }

    Decision change(Action.OnItem action, Cart cart, Shop shop) {
        Line line = cart.lineOrNone(LineKey.of(action.itemId(), action.attributes()));
        int kept = action instanceof Action.AddItem ? 0 : line.quantity();
        int added = requireNonNullElse(action.units(), 0) - kept;
        return added > 0
                ? raise(List.of(new Order.Item(line.itemId(), added, line.attributes())), kept, cart, shop)
                : reduce(line, line.quantity() + added);
    }

    Decision addAll(List<Order.Item> lines, Cart cart, Shop shop) {
        return raise(summed(lines), 0, cart, shop);
    }

    /** Adds up the lines that are given twice, and sorts them by key. */
    static List<Order.Item> summed(List<Order.Item> lines) {
        Map<String, Integer> byKey = new TreeMap<>();
        lines.forEach(line -> byKey.merge(line.key(), line.quantity(), Integer::sum));
        return byKey.entrySet().stream()
                .map(line -> Order.Item.ofKey(line.getKey(), line.getValue()))
                .toList();
    }

    /**
     * A line whose hold has expired must reserve its whole quantity again.
     *
     * @param kept the units that the command's quantity includes, though the line has them already
     */
    private Decision raise(List<Order.Item> additions, int kept, Cart cart, Shop shop) {
        List<Line> lines = new ArrayList<>(additions.size());
        Map<String, Demand> demands = new TreeMap<>();
        int lineCount = cart.lineCount();
        for (Order.Item addition : additions) {
            Line line = cart.lineOrNone(addition.key());
            Line raised = line.with(line.quantity() + addition.quantity(), true);
            lines.add(raised);
            Demand demand = demands.computeIfAbsent(line.itemId(), itemId -> new Demand());
            demand.added += addition.quantity();
            demand.toHold += raised.quantity() - Cart.held(line);
            if (line.quantity() == 0) {
                demand.opensALine = true;
                lineCount += LineKey.size(line.key());
            }
        }
        boolean isOverfull = lineCount > Limits.CART_LINES;
        List<Decision.StockMove> moves = new ArrayList<>(demands.size());
        Shortfalls shortfalls = new Shortfalls();
        demands.forEach((itemId, demand) -> {
            moves.add(new Decision.StockMove(itemId, demand.toHold, 0));
            StockLevel level = shortfalls.stockForSale(shop, itemId, kept + demand.added);
            if (level != null) {
                long allowed = isOverfull && demand.opensALine ? 0 : level.cap(usualCap) - cart.unitsOf(itemId);
                long most = Math.min(allowed, level.holdable() - (demand.toHold - demand.added));
                if (demand.added > most) {
                    Rejection reason = demand.added > allowed ? Rejection.LIMIT_EXCEEDED : Rejection.OUT_OF_STOCK;
                    shortfalls.add(reason, itemId, kept + demand.added, kept + Math.max(0, most));
                }
            }
        });
        return shortfalls.or(new Decision.Changed(lines, false, moves, true));
    }

    private static Decision reduce(Line line, int quantity) {
        if (quantity == line.quantity()) {
            return Decision.UNCHANGED;
        }
        Line reduced = line.with(quantity, line.held());
        List<Decision.StockMove> moves =
                line.held() ? List.of(new Decision.StockMove(line.itemId(), quantity - line.quantity(), 0)) : List.of();
        return new Decision.Changed(List.of(reduced), false, moves, true);
    }
}
