package dev.cartflow.systemtests.guarantees;

import java.util.function.Consumer;

/** Every cart in Redis equals the one in PostgreSQL, unless one of its events waits as a dead letter. */
final class ViewAgrees implements Checker {
    @Override
    public void check(History history, Stores stores, Consumer<String> breach) {
        stores.view().forEach((cartId, viewed) -> {
            if (!viewed.equals(stores.cart(cartId)) && !stores.viewIsWaiting().contains(cartId)) {
                breach.accept(cartId + " is " + viewed + " in Redis, but " + stores.cart(cartId) + " in PostgreSQL");
            }
        });
    }
}
