package dev.cartflow.inventory.batch;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.carts.PlacedOrder;
import dev.cartflow.inventory.carts.Shop;
import dev.cartflow.inventory.carts.StockLevel;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The rows of one batch, and what the batch has done to them. Only the net change is written. */
public final class WorkingSet implements Shop {
    /** A cart, and how it differs from its rows. */
    static final class CartRows {
        Cart cart;
        boolean stored;
        final Set<String> storedLines = new HashSet<>(4);
        final Set<String> changedLines = new HashSet<>(4);

        /** False if the batch only merges from the cart or republishes it. An unknown cart then gets no row. */
        boolean commanded;

        boolean changed;
        boolean wiped;

        CartRows(String cartId) {
            this.cart = Cart.empty(cartId);
        }
    }

    record Placing(PlacedOrder order, Instant at) {}

    /** In the order of arrival, which is cheaper to sort than a hash's. */
    final Map<String, CartRows> carts = new LinkedHashMap<>();

    final Map<String, StockRow> stock = new HashMap<>();
    final Set<String> unsweepable = new HashSet<>();
    final Map<String, PlacedOrder> orders = new HashMap<>();
    final List<Placing> placed = new ArrayList<>();
    final Map<String, PlacedOrder> movedOrders = new HashMap<>();

    /** Maps an order's id to its cart's id. */
    final Map<String, String> unsweepableOrders = new HashMap<>();

    Instant now = Instant.EPOCH;
    boolean stockIsLocked;

    /** The stock that the rules have looked at since the last decision. */
    private final List<StockRow> consulted = new ArrayList<>();

    WorkingSet() {}

    /** When the rows were read, by PostgreSQL's clock. Every deadline uses that clock. */
    public Instant now() {
        return now;
    }

    @Override
    public Cart cart(String cartId) {
        return rows(cartId).cart;
    }

    /** A cart with no row cannot be locked. If another batch creates it first, this batch's insert fails. */
    CartRows include(String cartId) {
        return carts.computeIfAbsent(cartId, CartRows::new);
    }

    CartRows rows(String cartId) {
        return requireNonNull(carts.get(cartId), "The cart is not part of this batch");
    }

    @Override
    public @Nullable StockLevel stock(String itemId) {
        StockRow row = stock.get(itemId);
        if (row == null) {
            return null;
        }
        consulted.add(row);
        return row.level;
    }

    @Override
    public @Nullable PlacedOrder order(String orderId) {
        return orders.get(orderId);
    }

    /** Keeps the sweeper from causing the same dead letter every minute, until the cart or order changes. */
    public void putOffSweeping(Command failed) {
        if (failed.action() instanceof Action.OnOrder onOrder) {
            unsweepableOrders.put(onOrder.orderId(), failed.cartId());
        } else {
            unsweepable.add(failed.cartId());
        }
    }

    /** Stores a new order. {@code heldSince} is its cart's, from before the checkout. */
    public void place(String cartId, Order order, @Nullable Instant heldSince, Instant now) {
        PlacedOrder stored = new PlacedOrder(
                order.orderId(),
                cartId,
                order.status(),
                order.confirmBy(),
                order.lines(),
                Map.of(),
                requireNonNullElse(heldSince, now),
                true);
        placed.add(new Placing(stored, now));
        put(stored);
    }

    public void apply(Cart cart, Decision decision, Instant now) {
        consulted.forEach(row -> row.informed(mayLackStock(decision)));
        consulted.clear();
        if (decision instanceof Decision.Changed change) {
            change(cart, change, now);
        } else if (decision instanceof Decision.CheckedOut sale) {
            change(cart, new Decision.Changed(List.of(), true, sale.moves(), true), now);
        } else if (decision instanceof Decision.OrderMoved moved) {
            put(moved.order());
            movedOrders.put(moved.order().orderId(), moved.order());
            moved.cancelled().forEach(line -> row(line.itemId()).cancel(line.quantity(), moved.restock()));
            takeIn(cart, moved.restored(), moved.order().ageOf(moved.restored().lines()), now);
        } else if (decision instanceof Decision.Merged merged) {
            Cart from = cart(merged.fromCartId());
            takeIn(cart, merged.intake(), from.heldSince(), now);
            change(from, new Decision.Changed(List.of(), true, List.of(), true), now);
        }
    }

    /** Whether more stock might have led to another decision. */
    private static boolean mayLackStock(Decision decision) {
        return (decision instanceof Decision.Rejected rejected && rejected.reason() == Rejection.OUT_OF_STOCK)
                || (decision instanceof Decision.Merged merged
                        && !merged.intake().released().isEmpty())
                || (decision instanceof Decision.OrderMoved moved
                        && !moved.restored().released().isEmpty());
    }

    /** Every change to an order passes here, which keeps its items' pending units in step. */
    private void put(PlacedOrder order) {
        PlacedOrder before = orders.put(order.orderId(), order);
        if (before != null) {
            before.pending().forEach(line -> row(line.itemId()).addPending(-line.quantity()));
        }
        order.pending().forEach(line -> row(line.itemId()).addPending(line.quantity()));
    }

    private void takeIn(Cart cart, Decision.Intake intake, @Nullable Instant heldSince, Instant now) {
        move(intake.moves());
        if (!intake.lines().isEmpty()) {
            change(cart, new Decision.Changed(intake.lines(), false, List.of(), true), now);
            cart.inheritHolds(heldSince);
        }
    }

    private void change(Cart cart, Decision.Changed change, Instant now) {
        CartRows rows = rows(cart.id());
        cart.apply(change, now);
        rows.changed = true;
        if (change.reset()) {
            rows.wiped |= !rows.storedLines.isEmpty();
            rows.storedLines.clear();
            rows.changedLines.clear();
        }
        for (Line line : change.lines()) {
            rows.changedLines.add(line.key());
        }
        move(change.moves());
    }

    void move(List<Decision.StockMove> moves) {
        for (Decision.StockMove move : moves) {
            row(move.itemId()).move(move);
        }
    }

    private StockRow row(String itemId) {
        return requireNonNull(stock.get(itemId), "A line holds an item that has no stock row");
    }
}
