package dev.cartflow.inventory.carts;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.inventory.carts.Decision.Changed;
import dev.cartflow.inventory.carts.Decision.Rejected;
import dev.cartflow.inventory.carts.Decision.StockMove;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The shop's rules. A rejection is a return value, and every decision is all or nothing. */
public final class CartRules implements Rules {
    private final Lifetimes lifetimes;
    private final LineRules lines;
    private final MergeRules merges;
    private final OrderRules orders;

    /** {@code maxPerCart} applies to items that have no cap of their own. */
    public CartRules(Lifetimes lifetimes, int maxPerCart) {
        this.lifetimes = lifetimes;
        this.lines = new LineRules(maxPerCart);
        this.merges = new MergeRules(maxPerCart);
        this.orders = new OrderRules(merges, lifetimes);
    }

    @Override
    public Decision decide(Command command, Cart cart, Shop shop, Instant now) {
        Long expectedVersion = command.expectedVersion();
        if (expectedVersion != null && expectedVersion != cart.version()) {
            return new Rejected(Rejection.STALE_VERSION);
        }
        Action action = command.action();
        return switch (action.type()) {
            case ADD_ITEM, SET_QUANTITY, REMOVE_ITEM -> lines.change((Action.OnItem) action, cart, shop);
            case ADD_ITEMS -> lines.addAll(action.lines(), cart, shop);
            case CONFIRM_ORDER, CANCEL_ORDER, CANCEL_LINES, EXPIRE_ORDER ->
                orders.decide((Action.OnOrder) action, cart, shop, now);
            case MERGE_CART -> merges.decide(cart, shop.cart(((Action.MergeCart) action).fromCartId()), shop);
            case CLEAR_CART -> clear(cart, true);
            case CHECKOUT -> checkout(cart, shop);
            case EXPIRE_HOLDS -> lifetimes.holdsAreOver(cart, now) ? expire(cart) : Decision.UNCHANGED;
            case PRUNE_CART -> lifetimes.isIdle(cart, now) ? clear(cart, false) : Decision.UNCHANGED;
            case REPUBLISH_CART, DISCARD, UNKNOWN ->
                throw new IllegalArgumentException("No rule decides " + action.type());
        };
    }

    private static Decision clear(Cart cart, boolean byShopper) {
        return cart.lineCount() == 0
                ? Decision.UNCHANGED
                : new Changed(List.of(), true, release(cart.allLines()), byShopper);
    }

    private static Decision checkout(Cart cart, Shop shop) {
        if (cart.lineCount() == 0) {
            return new Rejected(Rejection.EMPTY_CART);
        }
        List<Order.Item> sold = new ArrayList<>();
        Map<String, StockMove> moves = new LinkedHashMap<>();
        for (Line line : cart.allLines()) {
            sold.add(new Order.Item(line.itemId(), line.quantity(), line.attributes()));
            moves.merge(
                    line.itemId(), new StockMove(line.itemId(), -Cart.held(line), line.quantity()), StockMove::plus);
        }
        Shortfalls shortfalls = new Shortfalls();
        for (StockMove move : moves.values()) {
            StockLevel level = shortfalls.stockForSale(shop, move.itemId(), move.sold());
            if (level != null && move.sold() > level.sellable(-move.reserved())) {
                shortfalls.add(Rejection.OUT_OF_STOCK, move.itemId(), move.sold(), level.sellable(-move.reserved()));
            }
        }
        return shortfalls.or(new Decision.CheckedOut(sold, List.copyOf(moves.values())));
    }

    private static Decision expire(Cart cart) {
        List<Line> held = cart.allLines().stream().filter(Line::held).toList();
        List<Line> freed =
                held.stream().map(line -> line.with(line.quantity(), false)).toList();
        return held.isEmpty() ? Decision.UNCHANGED : new Changed(freed, false, release(held), false);
    }

    static List<StockMove> release(List<Line> lines) {
        return lines.stream()
                .filter(Line::held)
                .map(line -> new StockMove(line.itemId(), -Cart.held(line), 0))
                .toList();
    }
}
