package dev.cartflow.inventory.batch;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Cancellation;
import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Merge;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.OrderChange;
import dev.cartflow.contracts.OrderStatus;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.carts.PlacedOrder;
import dev.cartflow.postgres.Script;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Applies published events to a working set, without deciding their commands again. It is idempotent: an event that the
 * rows already reflect changes nothing.
 */
public final class EventReplay {
    private final WorkingSet set;

    EventReplay(WorkingSet set) {
        this.set = set;
    }

    /** Locks and reads what these events need. The result can be used once the script has run. */
    public static EventReplay of(Collection<CartEvent> events, Script reads) {
        return new EventReplay(Reads.ofEvents(events, reads));
    }

    /** Whether every event that this one builds on has been applied. */
    public boolean canApply(CartEvent event) {
        Merge merge = event.merge();
        return (!changesItsCart(event) || set.cart(event.cartId()).version() >= event.version() - 1)
                && (merge == null || set.cart(merge.fromCartId()).version() >= merge.fromVersion() - 1)
                && hasTheOrder(event);
    }

    /** An order's units only decrease, so their number shows whether its earlier cancellations have been applied. */
    private boolean hasTheOrder(CartEvent event) {
        Cancellation part = event.cancellation();
        if (part != null) {
            return hasAtMost(part.orderId(), part.remaining() + Order.Item.units(part.lines()));
        }
        OrderChange change = event.orderChange();
        return change == null || hasAtMost(change.orderId(), Order.Item.units(change.lines()));
    }

    private boolean hasAtMost(String orderId, long units) {
        PlacedOrder order = set.order(orderId);
        return order != null && Order.Item.units(order.standing()) <= units;
    }

    /** If {@link #canApply} is false, the missing earlier events are skipped permanently. */
    public void apply(CartEvent event) {
        Cart cart = set.cart(event.cartId());
        Merge merge = event.merge();
        if (event.cancellation() != null) {
            cancel(event.cancellation(), event);
        }
        if (event.orderChange() != null) {
            move(event.orderChange(), event);
        }
        if (changesItsCart(event) && cart.version() < event.version()) {
            Instant heldSince = cart.heldSince();
            change(cart, event.version(), event.reset(), event.lines(), event);
            if (merge != null) {
                cart.inheritHolds(set.cart(merge.fromCartId()).heldSince());
            }
            if (event.orderChange() != null) {
                cart.inheritHolds(
                        requireNonNull(set.order(event.orderChange().orderId())).ageOf(event.lines()));
            }
            if (event.order() != null) {
                place(event.order(), heldSince, event);
            }
        }
        if (merge != null && set.cart(merge.fromCartId()).version() < merge.fromVersion()) {
            change(set.cart(merge.fromCartId()), merge.fromVersion(), true, List.of(), event);
        }
    }

    /** Adds the statements that store the net change. */
    public void write(Script writes) {
        Writes.add(set, writes);
        StockWrites.add(set, writes);
    }

    private static boolean changesItsCart(CartEvent event) {
        return event.reset() || !event.lines().isEmpty();
    }

    private void change(Cart cart, long version, boolean reset, List<Line> lines, CartEvent event) {
        List<Decision.StockMove> moves = new ArrayList<>();
        if (reset) {
            cart.allLines().forEach(line -> moves.add(hold(line, -Cart.held(line))));
        }
        for (Line line : lines) {
            moves.add(hold(line, Cart.held(line) - (reset ? 0 : Cart.held(cart.lineOrNone(line.key())))));
        }
        cart.skipTo(version - 1);
        set.apply(cart, new Decision.Changed(lines, reset, moves, !event.type().isUpkeep()), event.occurredAt());
    }

    private static Decision.StockMove hold(Line line, int units) {
        return new Decision.StockMove(line.itemId(), units, 0);
    }

    private void place(Order order, @Nullable Instant heldSince, CartEvent event) {
        if (set.order(order.orderId()) == null) {
            set.place(event.cartId(), order, heldSince, event.occurredAt());
            set.move(order.lines().stream()
                    .map(line -> new Decision.StockMove(line.itemId(), 0, line.quantity()))
                    .toList());
        }
    }

    /** If the checkout's event is lost, the order is created from this event, which has its lines too. */
    private void move(OrderChange change, CartEvent event) {
        place(new Order(change.orderId(), change.lines()), null, event);
        PlacedOrder order = requireNonNull(set.order(change.orderId()));
        if (change.status().compareTo(order.status()) > 0) {
            List<Order.Item> cancelled = change.status() == OrderStatus.CANCELLED ? order.standing() : List.of();
            PlacedOrder next =
                    event.type() == CommandType.CANCEL_LINES ? order.without(cancelled) : order.with(change.status());
            replace(next, cancelled, change.restock(), event);
        }
    }

    private void cancel(Cancellation part, CartEvent event) {
        PlacedOrder order = set.order(part.orderId());
        if (order != null && !hasAtMost(part.orderId(), part.remaining())) {
            replace(order.without(part.lines()), part.lines(), part.restock(), event);
        }
    }

    private void replace(PlacedOrder order, List<Order.Item> cancelled, boolean restock, CartEvent event) {
        set.apply(
                set.cart(event.cartId()),
                new Decision.OrderMoved(order, cancelled, restock, Decision.Intake.NONE),
                event.occurredAt());
    }
}
