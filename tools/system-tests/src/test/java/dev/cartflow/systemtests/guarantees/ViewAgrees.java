package dev.cartflow.systemtests.guarantees;

import dev.cartflow.systemtests.model.CartState;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;

/**
 * At rest, every cart in Redis equals the one in PostgreSQL. At any moment, a cart that the view gave without
 * {@code stale} equals the model at that version.
 */
final class ViewAgrees implements Checker {
    @Override
    public void check(History history, Stores stores, Consumer<String> breach) {
        stores.view().forEach((cartId, viewed) -> {
            if (!viewed.equals(stores.cart(cartId))) {
                breach.accept(cartId + " is " + viewed + " in Redis, but " + stores.cart(cartId) + " in PostgreSQL");
            }
        });
        for (String cartId : history.cartIds()) {
            Set<CartState> unexplained = new HashSet<>(history.sightings(cartId));
            unexplained.remove(CartState.EMPTY);
            if (!unexplained.isEmpty()) {
                Once.replay(cartId, history, model -> unexplained.remove(model.state()));
                unexplained.forEach(seen -> breach.accept(cartId + " was shown as " + seen + ", which it never was"));
            }
        }
    }
}
