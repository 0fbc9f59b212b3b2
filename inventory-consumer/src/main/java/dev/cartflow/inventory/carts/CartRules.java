package dev.cartflow.inventory.carts;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.inventory.carts.Decision.Changed;
import dev.cartflow.inventory.carts.Decision.Rejected;
import dev.cartflow.inventory.carts.Decision.StockMove;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** The shop's rules. A refusal is a value, and every decision is all or nothing. */
public final class CartRules implements Rules {
    private static final Decision UNCHANGED = new Decision.Unchanged();

    private final Lifetimes lifetimes;

    public CartRules(Lifetimes lifetimes) {
        this.lifetimes = lifetimes;
    }

    @Override
    public Decision decide(Command command, Cart cart, StockLevels stock, Instant now) {
        Long expectedVersion = command.expectedVersion();
        if (expectedVersion != null && expectedVersion != cart.version()) {
            return new Rejected(Rejection.STALE_VERSION);
        }
        Action action = command.action();
        if (action instanceof Action.OnItem onItem) {
            Line line = requireNonNullElse(cart.line(onItem.itemId()), new Line(onItem.itemId(), 0, false));
            int quantity = action instanceof Action.AddItem add
                    ? line.quantity() + add.quantity()
                    : action instanceof Action.SetQuantity set ? set.quantity() : 0;
            return quantity > line.quantity() ? raise(cart, line, quantity, stock) : reduce(line, quantity);
        }
        return switch (action.type()) {
            case CLEAR_CART -> clear(cart, true);
            case CHECKOUT -> checkout(cart, stock);
            case EXPIRE_HOLDS -> hasRested(cart, lifetimes.hold(), now) ? expire(cart) : UNCHANGED;
            case PRUNE_CART ->
                cart.heldLines() == 0 && hasRested(cart, lifetimes.idle(), now) ? clear(cart, false) : UNCHANGED;
            default -> throw new IllegalArgumentException("No rule decides " + action.type());
        };
    }

    /** A line whose hold has expired takes its whole quantity again. */
    private static Decision raise(Cart cart, Line line, int quantity, StockLevels stock) {
        StockLevel level = stock.of(line.itemId());
        if (level == null) {
            return new Rejected(Rejection.UNKNOWN_ITEM);
        }
        if (quantity > Limits.LINE_QUANTITY || (line.quantity() == 0 && cart.lineCount() >= Limits.CART_LINES)) {
            return new Rejected(Rejection.LIMIT_EXCEEDED);
        }
        int needed = quantity - held(line);
        return needed > level.available()
                ? new Rejected(Rejection.OUT_OF_STOCK)
                : change(new Line(line.itemId(), quantity, true), needed);
    }

    private static Decision reduce(Line line, int quantity) {
        if (quantity == line.quantity()) {
            return UNCHANGED;
        }
        Line reduced = new Line(line.itemId(), quantity, line.held() && quantity > 0);
        return change(reduced, held(reduced) - held(line));
    }

    private static Decision change(Line line, int reserved) {
        List<StockMove> moves = reserved == 0 ? List.of() : List.of(new StockMove(line.itemId(), reserved, 0));
        return new Changed(List.of(line), false, moves, true);
    }

    private static Decision clear(Cart cart, boolean byShopper) {
        return cart.lineCount() == 0 ? UNCHANGED : new Changed(List.of(), true, release(cart.allLines()), byShopper);
    }

    private static Decision checkout(Cart cart, StockLevels stock) {
        if (cart.lineCount() == 0) {
            return new Rejected(Rejection.EMPTY_CART);
        }
        List<StockMove> moves = new ArrayList<>(cart.lineCount());
        for (Line line : cart.allLines()) {
            StockLevel level = stock.of(line.itemId());
            if (level == null) {
                return new Rejected(Rejection.UNKNOWN_ITEM);
            }
            // A hold is no promise against a later, lower count.
            if (line.quantity() > (line.held() ? level.onHand() : level.available())) {
                return new Rejected(Rejection.OUT_OF_STOCK);
            }
            moves.add(new StockMove(line.itemId(), -held(line), line.quantity()));
        }
        return new Changed(List.of(), true, moves, true);
    }

    private static Decision expire(Cart cart) {
        List<Line> held = cart.allLines().stream().filter(Line::held).toList();
        List<Line> freed = held.stream()
                .map(line -> new Line(line.itemId(), line.quantity(), false))
                .toList();
        return held.isEmpty() ? UNCHANGED : new Changed(freed, false, release(held), false);
    }

    private static List<StockMove> release(List<Line> lines) {
        return lines.stream()
                .filter(Line::held)
                .map(line -> new StockMove(line.itemId(), -held(line), 0))
                .toList();
    }

    private static boolean hasRested(Cart cart, Duration time, Instant now) {
        return !cart.changedAt().plus(time).isAfter(now);
    }

    private static int held(Line line) {
        return line.held() ? line.quantity() : 0;
    }
}
