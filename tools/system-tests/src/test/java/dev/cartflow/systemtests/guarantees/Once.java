package dev.cartflow.systemtests.guarantees;

import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Event;
import dev.cartflow.systemtests.model.ModelCart;
import dev.cartflow.systemtests.model.OrderState;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * A repeat gets the first outcome and has no effect: the model, given each command once, must produce every event and
 * end with the cart and the orders that PostgreSQL has.
 */
final class Once implements Checker {
    @Override
    public void check(History history, Stores stores, Consumer<String> breach) {
        Replay replay = new Replay(history, (cartId, model) -> {});
        for (String cartId : history.cartIds()) {
            Map<String, Event> outcomes = history.outcomes(cartId);
            for (Event event : history.events(cartId)) {
                Event first = outcomes.get(event.commandId());
                if (event.isFinal() && !CartCommand.isUpkeep(event.type()) && !event.equals(first)) {
                    breach.accept("two outcomes: " + first + " and " + event);
                }
            }
            Optional<String> difference = replay.finish(cartId);
            difference.ifPresent(breach);
            ModelCart model = replay.model(cartId);
            if (difference.isEmpty() && !model.state().equals(stores.cart(cartId))) {
                breach.accept(cartId + " is " + stores.cart(cartId) + " in PostgreSQL, but should be " + model.state());
            }
            Map<String, OrderState> orders = stores.orders().getOrDefault(cartId, Map.of());
            if (difference.isEmpty() && !model.orders().states().equals(orders)) {
                breach.accept(cartId + " has the orders " + orders + " in PostgreSQL, but should have "
                        + model.orders().states());
            }
        }
    }
}
