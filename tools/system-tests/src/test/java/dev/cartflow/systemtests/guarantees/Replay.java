package dev.cartflow.systemtests.guarantees;

import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.CartState;
import dev.cartflow.systemtests.model.Event;
import dev.cartflow.systemtests.model.ModelCart;
import dev.cartflow.systemtests.model.OrderState;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Takes model carts through their outcomes. A merge first takes the other cart as far as the moment that it was emptied. */
final class Replay {
    private static final class Difference extends Exception {
        private static final long serialVersionUID = 1L;

        Difference(String problem) {
            super(problem, null, false, false);
        }
    }

    /** What the model expects an event to say. */
    private record Effect(
            Map<String, CartState.Line> lines,
            Map<String, Integer> order,
            Event.@Nullable OrderChange orderChange,
            Event.@Nullable Cancellation cancellation) {

        static Effect onCart(Map<String, CartState.Line> lines) {
            return new Effect(lines, Map.of(), null, null);
        }
    }

    private final class Course {
        final ModelCart model;
        final Iterator<Event> outcomes;

        /** The lines that merges took, by the version that each left. */
        final Map<Long, Map<String, CartState.Line>> given = new HashMap<>();

        @Nullable
        String difference;

        boolean busy;

        Course(String cartId) {
            model = new ModelCart(cartId, history.shelves());
            outcomes = history.outcomes(cartId).values().iterator();
        }

        void runUntil(BooleanSupplier done) {
            if (busy) {
                return;
            }
            busy = true;
            while (difference == null && !done.getAsBoolean() && outcomes.hasNext()) {
                Event event = outcomes.next();
                try {
                    follow(this, event);
                    afterEach.accept(event.cartId(), model);
                } catch (Difference e) {
                    difference = e.getMessage() + ": " + event;
                }
            }
            busy = false;
        }
    }

    private final History history;
    private final BiConsumer<String, ModelCart> afterEach;
    private final Map<String, Course> courses = new HashMap<>();

    Replay(History history, BiConsumer<String, ModelCart> afterEach) {
        this.history = history;
        this.afterEach = afterEach;
    }

    /** Gives the first difference between the cart's events and the model. */
    Optional<String> finish(String cartId) {
        course(cartId).runUntil(() -> false);
        return Optional.ofNullable(course(cartId).difference);
    }

    ModelCart model(String cartId) {
        return course(cartId).model;
    }

    private Course course(String cartId) {
        return courses.computeIfAbsent(cartId, Course::new);
    }

    private void follow(Course course, Event event) throws Difference {
        ModelCart model = course.model;
        History.Accepted accepted = history.commands(event.cartId()).get(event.commandId());
        if (event.isMergedAway()) {
            require(
                    history.events(event.merge().intoCartId()).stream()
                            .anyMatch(other -> event.merge().equals(other.merge())),
                    "no cart took these lines");
            course.given.put(event.version(), model.state().lines());
            model.prune();
        } else if (CartCommand.isUpkeep(event.type())) {
            tend(model, event);
        } else if (event.status().equals("DISCARDED")) {
            require(history.discardWasAsked(event), "nobody discarded this");
        } else {
            require(accepted != null, "an outcome with no command");
            decide(model, history.decided(accepted, event), event);
        }
        expect("the version", model.version(), event.version());
        if (event.reset()) {
            expect("the whole cart", model.state().lines(), event.lines());
        }
    }

    /** The model has no clock, so it takes an upkeep event's word for whether the time was up. */
    private static void tend(ModelCart model, Event event) throws Difference {
        if (event.type().equals("EXPIRE_ORDER")) {
            String orderId =
                    event.orderChange() == null ? "" : event.orderChange().orderId();
            OrderState order = model.orders().states().get(orderId);
            require(order != null && order.status().equals("PENDING"), "only a pending order can expire");
            Map<String, Integer> cancelled = model.orders().cancel(orderId, Map.of(), true);
            expect(
                    "the order's change",
                    new Event.OrderChange(orderId, "CANCELLED", cancelled, true, Map.of()),
                    event.orderChange());
        } else if (event.version() > model.version() && event.type().equals("EXPIRE_HOLDS")) {
            model.expireHolds();
        } else if (event.version() > model.version() && event.type().equals("PRUNE_CART")) {
            model.prune();
        }
    }

    private void decide(ModelCart model, CartCommand command, Event event) throws Difference {
        Set<String> possible = new TreeSet<>(model.possibleResults(command));
        if (command.fromCartId() != null
                && history.events(command.fromCartId()).stream().anyMatch(other -> !other.isFinal())) {
            possible.add("CART_BLOCKED");
        }
        if (!possible.contains(event.result())) {
            throw new Difference(command.json() + " should end as one of " + possible);
        }
        for (Event.Problem problem : event.problems()) {
            require(problem.available() < problem.requested(), "the command could have had this item");
        }
        Effect effect =
                switch (event.status().equals("APPLIED") ? command.type() : "") {
                    case "" -> Effect.onCart(Map.of());
                    case "CONFIRM_ORDER" ->
                        new Effect(Map.of(), Map.of(), model.orders().confirm(command.orderId()), null);
                    case "CANCEL_ORDER", "CANCEL_LINES" -> cancel(model, command, event);
                    case "MERGE_CART" ->
                        Effect.onCart(event.merge() == null ? Map.of() : merge(model, command, event.merge()));
                    case "CHECKOUT" -> {
                        Map<String, Integer> order = model.state().quantities();
                        expect("whether the order is pending", command.confirmWithin() != null, event.orderIsPending());
                        model.orders().place(event.orderId(), event.orderIsPending(), order);
                        yield new Effect(model.apply(command), order, null, null);
                    }
                    default -> Effect.onCart(model.apply(command));
                };
        expect("the order", effect.order(), event.order());
        expect("the order's change", effect.orderChange(), event.orderChange());
        expect("the partial cancellation", effect.cancellation(), event.cancellation());
        if (!event.reset()) {
            expect("the changed lines", effect.lines(), event.lines());
        }
    }

    /** The model has no clock, so it takes the event's word for whether restored lines are past hold-max. */
    private static Effect cancel(ModelCart model, CartCommand command, Event event) {
        String orderId = command.orderId();
        boolean restock = !command.flags().contains(CartCommand.Flag.NO_RESTOCK);
        Map<String, Integer> cancelled = model.orders().cancel(orderId, command.lines(), restock);
        long remaining = model.orders().states().get(orderId).standing().values().stream()
                .mapToLong(units -> units)
                .sum();
        if (cancelled.isEmpty() || remaining > 0) {
            return new Effect(
                    Map.of(),
                    Map.of(),
                    null,
                    remaining > 0 ? new Event.Cancellation(orderId, cancelled, restock, remaining) : null);
        }
        Map<String, CartState.Line> returning = new TreeMap<>();
        if (command.flags().contains(CartCommand.Flag.RESTORE_CART)) {
            cancelled.forEach((line, units) -> returning.put(line, new CartState.Line(units, true)));
        }
        ModelCart.Merged restored = model.merge(
                returning,
                event.orderChange() == null ? Map.of() : event.orderChange().released(),
                event.lines().values().stream().anyMatch(CartState.Line::held));
        return new Effect(
                restored.changes(),
                Map.of(),
                new Event.OrderChange(orderId, "CANCELLED", cancelled, restock, restored.released()),
                null);
    }

    private Map<String, CartState.Line> merge(ModelCart model, CartCommand command, Event.Merge merge)
            throws Difference {
        Course from = course(command.fromCartId());
        from.runUntil(() -> from.given.containsKey(merge.fromVersion()));
        Map<String, CartState.Line> moving = from.given.remove(merge.fromVersion());
        require(moving != null, "the other cart did not give these lines, or gave them twice");
        ModelCart.Merged merged = model.merge(moving, merge.released(), true);
        expect("what is released", merged.released(), merge.released());
        return merged.changes();
    }

    private static void expect(String what, @Nullable Object expected, @Nullable Object found) throws Difference {
        if (!Objects.equals(expected, found)) {
            throw new Difference(what + " should be " + expected);
        }
    }

    private static void require(boolean holds, String problem) throws Difference {
        if (!holds) {
            throw new Difference(problem);
        }
    }
}
