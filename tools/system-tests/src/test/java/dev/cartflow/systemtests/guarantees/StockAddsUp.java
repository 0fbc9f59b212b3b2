package dev.cartflow.systemtests.guarantees;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.systemtests.model.Event;
import dev.cartflow.systemtests.model.Lines;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Consumer;

/**
 * {@code reserved} is the sum of held lines, and {@code pending} of unpaid orders. {@code onHand - owed} is what came in less what
 * was sold and not put back. Only an item that the test has declared so may have units owed.
 */
final class StockAddsUp implements Checker {
    @Override
    public void check(History history, Stores stores, Consumer<String> breach) {
        Map<String, Long> held = new HashMap<>();
        stores.carts().values().forEach(cart -> cart.lines()
                .forEach((item, line) -> held.merge(Lines.item(item), line.held() ? line.quantity() : 0L, Long::sum)));
        Map<String, Long> ordered = new HashMap<>();
        for (String cartId : history.cartIds()) {
            for (Event event : history.outcomes(cartId).values()) {
                Lines.byItem(event.order()).forEach((item, units) -> ordered.merge(item, units, Long::sum));
                Lines.byItem(event.restocked()).forEach((item, units) -> ordered.merge(item, -units, Long::sum));
            }
        }
        Map<String, Long> unpaid = new HashMap<>();
        stores.orders().values().stream()
                .flatMap(orders -> orders.values().stream())
                .filter(order -> order.status().equals("PENDING"))
                .forEach(order ->
                        Lines.byItem(order.standing()).forEach((item, units) -> unpaid.merge(item, units, Long::sum)));
        for (Stores.StockRow row : stores.stock()) {
            long inCarts = requireNonNullElse(held.remove(row.itemId()), 0L);
            long sold = ordered.getOrDefault(row.itemId(), 0L);
            OptionalLong supply = history.shelves().supplyOf(row.itemId());
            long cameIn = supply.orElse(row.received());
            if (row.reserved() != inCarts) {
                breach.accept(row + ", but carts hold " + inCarts);
            }
            boolean mayOwe = history.shelves().mayOwe(row.itemId());
            if (row.pending() != unpaid.getOrDefault(row.itemId(), 0L)) {
                breach.accept(row + ", but unpaid orders have " + unpaid.getOrDefault(row.itemId(), 0L));
            }
            if ((row.onHand() < 0 && !mayOwe) || row.onHand() != cameIn - sold || row.sold() != sold) {
                breach.accept(row + ", but " + cameIn + " came in and orders took " + sold);
            }
            if (supply.isPresent() && !mayOwe && row.reserved() > row.onHand()) {
                breach.accept(row + " is promised more often than it is there");
            }
        }
        held.keySet().forEach(item -> breach.accept(item + " is in a cart, but not in the stock"));
    }
}
