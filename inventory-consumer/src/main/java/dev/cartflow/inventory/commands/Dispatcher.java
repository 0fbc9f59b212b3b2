package dev.cartflow.inventory.commands;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Status;
import dev.cartflow.inventory.batch.CommandKey;
import dev.cartflow.inventory.batch.WorkingSet;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.carts.Rules;
import dev.cartflow.inventory.parking.ParkedCommand;
import dev.cartflow.inventory.parking.ParkedQueue;
import dev.cartflow.messaging.Delivery;
import dev.cartflow.messaging.Failure;
import dev.cartflow.messaging.StoredRecord;
import java.time.Instant;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Settles what happens to each command of a batch: it is repeated, parked, dead-lettered, discarded or decided. */
final class Dispatcher {
    private final WorkingSet set;
    private final Rules rules;
    private final Instant now;
    private final Events events;
    private final Replies replies;
    private final Predicate<ConsumerRecord<?, ?>> isForgotten;

    Dispatcher(WorkingSet set, Rules rules, Instant now, Replies replies, Predicate<ConsumerRecord<?, ?>> isForgotten) {
        this.set = set;
        this.rules = rules;
        this.now = now;
        this.events = new Events(now);
        this.replies = replies;
        this.isForgotten = isForgotten;
    }

    /**
     * Takes the next command.
     *
     * @param failure set if the command has used up its attempts, and must not be tried again
     */
    void take(Delivery<Command> delivery, @Nullable Failure failure) {
        Command command = delivery.value();
        ParkedQueue queue = set.queue(command.cartId());
        byte[] outcome = set.outcome(CommandKey.of(command));
        if (outcome != null) {
            replies.repeat(delivery, outcome);
            settle(command);
        } else if (!delivery.isFollowUp() && isForgotten.test(delivery.record())) {
            replies.passOver(delivery);
        } else if (!command.type().fromShopper() && command.type() != CommandType.UNKNOWN) {
            tend(delivery, queue, failure);
        } else if (queue == null || hasTurn(delivery, queue)) {
            attempt(delivery, failure);
        } else {
            keepWaiting(delivery, queue);
        }
        ParkedQueue afterwards = set.queue(command.cartId());
        if (afterwards != null) {
            replies.touched(afterwards, delivery);
        }
    }

    /** Only a replay moves a failed head, and only the parked record itself moves a parked one: no client's retry. */
    private static boolean hasTurn(Delivery<Command> delivery, ParkedQueue queue) {
        ParkedCommand head = headIfSame(queue, delivery.value());
        return head != null && (head.hasFailed() ? delivery.isReplay() : delivery.isFollowUp());
    }

    private static @Nullable ParkedCommand headIfSame(@Nullable ParkedQueue queue, Command command) {
        ParkedCommand head = queue == null ? null : queue.head();
        return head != null && head.commandId().equals(command.commandId()) ? head : null;
    }

    private void attempt(Delivery<Command> delivery, @Nullable Failure failure) {
        Command command = delivery.value();
        if (command.action() instanceof Action.Unsupported unsupported) {
            block(delivery, Failure.of(Failure.Reason.UNSUPPORTED_VERSION, unsupported.problem(), 1));
        } else if (failure != null) {
            block(delivery, failure);
        } else {
            Cart cart = set.cart(command.cartId());
            conclude(delivery, cart, rules.decide(command, cart, set, now));
        }
    }

    private void conclude(Delivery<Command> delivery, Cart cart, Decision decision) {
        if (decision instanceof Decision.Changed change) {
            set.apply(cart, change, now);
        }
        finish(delivery, events.decided(delivery.value(), cart, decision, firstSentAt(delivery), delivery.traceId()));
    }

    /** A replay counts as the record that failed, which may succeed itself when it is read again after a restore. */
    private long firstSentAt(Delivery<Command> delivery) {
        ParkedCommand head = headIfSame(set.queue(delivery.value().cartId()), delivery.value());
        byte[] failed = head != null && head.hasFailed() ? head.record() : null;
        return (failed == null ? delivery.record() : StoredRecord.read(failed)).timestamp();
    }

    private void finish(Delivery<Command> delivery, CartEvent event) {
        set.recordOutcome(CommandKey.of(delivery.value()), replies.publish(delivery, event));
        settle(delivery.value());
    }

    private void settle(Command command) {
        ParkedQueue queue = set.queue(command.cartId());
        if (queue != null) {
            queue.settle(command.commandId());
        }
    }

    private void block(Delivery<Command> delivery, Failure failure) {
        Command command = delivery.value();
        ParkedQueue queue = set.openQueue(command.cartId());
        ParkedCommand head = headIfSame(queue, command);
        if (head == null || !head.hasFailed()) {
            queue.fail(
                    command.commandId(),
                    StoredRecord.write(delivery.record()),
                    delivery.traceId(),
                    delivery.errorId(),
                    failure);
        }
        sendLetter(delivery, queue, failure);
        announce(delivery, command, Status.DEAD_LETTERED, delivery.traceId());
    }

    private void sendLetter(Delivery<Command> delivery, ParkedQueue queue, Failure failure) {
        replies.deadLetter(delivery, failure);
        queue.letter(delivery.value().commandId());
    }

    private void keepWaiting(Delivery<Command> delivery, ParkedQueue queue) {
        Command command = delivery.value();
        ParkedCommand head = headIfSame(queue, command);
        if (head != null && head.hasFailed()) {
            boolean sameRecord = delivery.isFollowUp() || delivery.errorId().equals(head.errorId());
            if (sameRecord && head.state() == ParkedCommand.State.FAILED) {
                sendLetter(delivery, queue, head.failure());
            }
            announce(delivery, head.command(), Status.DEAD_LETTERED, head.traceId());
        } else if (!delivery.isFollowUp()) {
            queue.park(command.commandId(), StoredRecord.write(delivery.record()), delivery.traceId());
            replies.note(delivery, "parked");
            announce(delivery, command, Status.PARKED, delivery.traceId());
        }
    }

    private void announce(Delivery<Command> delivery, Command command, Status status, @Nullable String traceId) {
        replies.publish(delivery, events.waiting(command, set.cart(command.cartId()), status, traceId));
    }

    /** Cartflow's own commands pass the queue, so a blocked cart's holds still expire. They never block a cart. */
    private void tend(Delivery<Command> delivery, @Nullable ParkedQueue queue, @Nullable Failure failure) {
        Command command = delivery.value();
        Cart cart = set.cart(command.cartId());
        if (failure != null) {
            replies.deadLetter(delivery, failure);
            set.putOffSweeping(cart.id());
        } else if (command.type() == CommandType.DISCARD) {
            ParkedCommand head = headIfSame(queue, command);
            if (head != null && head.hasFailed()) {
                finish(
                        delivery,
                        events.discarded(head.command(), cart, delivery.record().timestamp(), head.traceId()));
            }
        } else if (command.type() == CommandType.REPUBLISH_CART) {
            replies.publish(delivery, events.snapshot(command, cart, delivery.traceId()));
        } else if (queue == null || command.type() != CommandType.PRUNE_CART) {
            if (rules.decide(command, cart, set, now) instanceof Decision.Changed change) {
                conclude(delivery, cart, change);
            }
        }
    }
}
