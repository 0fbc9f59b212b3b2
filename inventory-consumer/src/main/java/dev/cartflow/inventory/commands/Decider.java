package dev.cartflow.inventory.commands;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.EventCodec;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.contracts.Status;
import dev.cartflow.inventory.batch.WorkingSet;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.carts.Rules;
import dev.cartflow.postgres.Turn;
import java.time.Instant;
import java.util.Map;

/** Decides each command of a batch, and produces its event. */
final class Decider {
    private final WorkingSet set;
    private final Rules rules;
    private final Instant now;
    private final Events events;
    private final Map<Status, Integer> counts;

    Decider(WorkingSet set, Rules rules, Instant now, Map<Status, Integer> counts) {
        this.set = set;
        this.rules = rules;
        this.now = now;
        this.events = new Events(now);
        this.counts = counts;
    }

    void take(Turn<Command> turn) {
        Command command = turn.value();
        Cart cart = set.cart(command.cartId());
        switch (turn.kind()) {
            case APPLY ->
                conclude(
                        turn,
                        cart,
                        turn.otherKeyIsBlocked()
                                ? new Decision.Rejected(Rejection.CART_BLOCKED)
                                : rules.decide(command, cart, set, now));
            case DISCARD -> turn.finish(encode(events.discarded(command, cart, turn.sentAt(), turn.traceId())));
            case PARKED -> turn.announce(encode(events.waiting(command, cart, Status.PARKED, turn.traceId())));
            case DEAD_LETTERED ->
                turn.announce(encode(events.waiting(command, cart, Status.DEAD_LETTERED, turn.traceId())));
            case ASIDE -> tend(turn, cart);
            case ASIDE_FAILED -> set.putOffSweeping(command);
        }
    }

    /** An upkeep command that finds nothing to do produces no event. */
    private void tend(Turn<Command> turn, Cart cart) {
        Command command = turn.value();
        if (command.type() == CommandType.REPUBLISH_CART) {
            turn.announce(encode(events.snapshot(command, cart, turn.traceId())));
            return;
        }
        Decision decision = rules.decide(command, cart, set, now);
        boolean due = decision instanceof Decision.OrderMoved moved
                ? !turn.anyWaiting(waiting -> mayConfirm(waiting, moved.order().orderId()))
                : decision instanceof Decision.Changed
                        && !(turn.keyIsBlocked() && command.type() == CommandType.PRUNE_CART);
        if (due) {
            conclude(turn, cart, decision);
        }
    }

    private static boolean mayConfirm(Command command, String orderId) {
        return command.type() == CommandType.UNKNOWN
                || command.action().equals(new Action.OnOrder(CommandType.CONFIRM_ORDER, orderId));
    }

    private void conclude(Turn<Command> turn, Cart cart, Decision decision) {
        Instant heldSince = cart.heldSince();
        set.apply(cart, decision, now);
        CartEvent event = decision instanceof Decision.Merged merged
                ? events.merged(
                        turn.value(), cart, set.cart(merged.fromCartId()), merged, turn.sentAt(), turn.traceId())
                : events.decided(turn.value(), cart, decision, turn.sentAt(), turn.traceId());
        if (event.order() != null) {
            set.place(cart.id(), event.order(), heldSince, now);
        }
        turn.finish(encode(event));
    }

    private byte[] encode(CartEvent event) {
        if (!event.type().isUpkeep()) {
            counts.merge(event.status(), 1, Integer::sum);
        }
        return EventCodec.encode(event);
    }
}
