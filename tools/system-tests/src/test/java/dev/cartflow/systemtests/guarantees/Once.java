package dev.cartflow.systemtests.guarantees;

import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.CartState;
import dev.cartflow.systemtests.model.Event;
import dev.cartflow.systemtests.model.ModelCart;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;

/**
 * A repeat gets the first outcome and has no effect: the model, given each command once, must produce every event and
 * end with the cart that PostgreSQL has.
 */
final class Once implements Checker {
    @Override
    public void check(History history, Stores stores, Consumer<String> breach) {
        for (String cartId : history.cartIds()) {
            Map<String, Event> outcomes = history.outcomes(cartId);
            for (Event event : history.events(cartId)) {
                Event first = outcomes.get(event.commandId());
                if (event.isFinal() && !CartCommand.isUpkeep(event.type()) && !event.equals(first)) {
                    breach.accept("two outcomes: " + first + " and " + event);
                }
            }
            AtomicReference<ModelCart> last = new AtomicReference<>(new ModelCart(cartId, history.shelves()));
            Optional<String> difference = replay(cartId, history, last::set);
            difference.ifPresent(breach);
            if (difference.isEmpty() && !last.get().state().equals(stores.cart(cartId))) {
                breach.accept(cartId + " is " + stores.cart(cartId) + " in PostgreSQL, but should be "
                        + last.get().state());
            }
        }
    }

    /** Takes a new model through the cart's outcomes, shows it after each, and gives the first difference. */
    static Optional<String> replay(String cartId, History history, Consumer<ModelCart> afterEach) {
        ModelCart model = new ModelCart(cartId, history.shelves());
        for (Event event : history.outcomes(cartId).values()) {
            Optional<String> difference = follow(model, event, history);
            if (difference.isPresent()) {
                return difference.map(problem -> problem + ": " + event);
            }
            afterEach.accept(model);
        }
        return Optional.empty();
    }

    /** Moves the model on by one event, and says how they differ. */
    private static Optional<String> follow(ModelCart model, Event event, History history) {
        History.Accepted accepted = history.commands(event.cartId()).get(event.commandId());
        if (CartCommand.isUpkeep(event.type())) {
            tend(model, event);
        } else if (event.status().equals("DISCARDED")) {
            if (!history.discardWasAsked(event)) {
                return Optional.of("nobody discarded this");
            }
        } else if (accepted == null) {
            return Optional.of("an outcome with no command");
        } else {
            Optional<String> difference = decide(model, accepted.command(), event);
            if (difference.isPresent()) {
                return difference;
            }
        }
        if (event.version() != model.version()) {
            return Optional.of("the version should be " + model.version());
        }
        if (event.reset() && !event.lines().equals(model.state().lines())) {
            return Optional.of("the whole cart should be " + model.state().lines());
        }
        return Optional.empty();
    }

    /** The model has no clock, so it takes an upkeep event's word for whether the time was up. */
    private static void tend(ModelCart model, Event event) {
        if (event.version() > model.version() && event.type().equals("EXPIRE_HOLDS")) {
            model.expireHolds();
        } else if (event.version() > model.version() && event.type().equals("PRUNE_CART")) {
            model.prune();
        }
    }

    private static Optional<String> decide(ModelCart model, CartCommand command, Event event) {
        Set<String> possible = model.possibleResults(command);
        if (!possible.contains(event.result())) {
            return Optional.of(command.json() + " should end as one of " + possible);
        }
        boolean applied = event.status().equals("APPLIED");
        Map<String, Integer> order =
                applied && command.type().equals("CHECKOUT") ? model.state().quantities() : Map.of();
        Map<String, CartState.Line> changes = applied ? model.apply(command) : Map.of();
        if (!event.order().equals(order)) {
            return Optional.of("the order should be " + order);
        }
        return event.reset() || event.lines().equals(changes)
                ? Optional.empty()
                : Optional.of("the changed lines should be " + changes);
    }
}
