package dev.cartflow.inventory.carts;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.OrderStatus;
import dev.cartflow.contracts.Rejection;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** An order goes from pending to confirmed, and from either to cancelled. Until then, it can lose some of its units. */
final class OrderRules {
    private final MergeRules merges;
    private final Lifetimes lifetimes;

    OrderRules(MergeRules merges, Lifetimes lifetimes) {
        this.merges = merges;
        this.lifetimes = lifetimes;
    }

    Decision decide(Action.OnOrder action, Cart cart, Shop shop, Instant now) {
        PlacedOrder order = shop.order(action.orderId());
        if (order == null || !order.cartId().equals(cart.id())) {
            return new Decision.Rejected(Rejection.UNKNOWN_ORDER);
        }
        CommandType type = action.type();
        if (order.status() == OrderStatus.CANCELLED) {
            return type == CommandType.CONFIRM_ORDER || type == CommandType.CANCEL_LINES
                    ? new Decision.Rejected(Rejection.ORDER_CANCELLED)
                    : Decision.UNCHANGED;
        }
        boolean isPending = order.status() == OrderStatus.PENDING;
        if (type == CommandType.CONFIRM_ORDER) {
            return isPending
                    ? new Decision.OrderMoved(order.with(OrderStatus.CONFIRMED), List.of(), true, Decision.Intake.NONE)
                    : Decision.UNCHANGED;
        }
        if (!isPending && (action.onlyIfPending() || type == CommandType.EXPIRE_ORDER)) {
            return new Decision.Rejected(Rejection.ORDER_CONFIRMED);
        }
        if (type == CommandType.EXPIRE_ORDER && !order.isOverdue(now)) {
            return Decision.UNCHANGED;
        }
        if (type == CommandType.CANCEL_LINES) {
            return cancelLines(order, LineRules.summed(action.lines()), action.restock());
        }
        Decision.Intake restored = action.restoreCart() ? restore(order, cart, shop, now) : Decision.Intake.NONE;
        return new Decision.OrderMoved(order.with(OrderStatus.CANCELLED), order.standing(), action.restock(), restored);
    }

    private static Decision cancelLines(PlacedOrder order, List<Order.Item> lines, boolean restock) {
        Map<String, Integer> standing =
                order.standing().stream().collect(Collectors.toMap(Order.Item::key, Order.Item::quantity));
        Shortfalls shortfalls = new Shortfalls();
        for (Order.Item line : lines) {
            int most = standing.getOrDefault(line.key(), 0);
            if (line.quantity() > most) {
                shortfalls.add(Rejection.LIMIT_EXCEEDED, line.itemId(), line.quantity(), most);
            }
        }
        return shortfalls.or(new Decision.OrderMoved(order.without(lines), lines, restock, Decision.Intake.NONE));
    }

    /** The lines return as if merged from a cart that has held them all along, so the caps and hold-max still apply. */
    private Decision.Intake restore(PlacedOrder order, Cart cart, Shop shop, Instant now) {
        List<Line> returning = new ArrayList<>();
        List<Decision.StockMove> moves = new ArrayList<>();
        for (Order.Item line : order.standing()) {
            returning.add(new Line(line.itemId(), line.quantity(), true, line.attributes()));
            moves.add(new Decision.StockMove(line.itemId(), line.quantity(), 0));
        }
        Decision.Intake intake = merges.takeIn(cart, returning, shop);
        moves.addAll(intake.moves());
        List<Line> lines = intake.lines();
        if (lifetimes.isPastHoldMax(order.heldSince(), now)) {
            moves.addAll(CartRules.release(lines));
            lines = lines.stream()
                    .map(line -> line.with(line.quantity(), false))
                    .filter(line -> !line.equals(cart.line(line.key())))
                    .toList();
        }
        return new Decision.Intake(lines, moves, intake.released());
    }
}
