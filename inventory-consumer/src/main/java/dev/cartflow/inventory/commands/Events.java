package dev.cartflow.inventory.commands;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Cancellation;
import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Merge;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.OrderChange;
import dev.cartflow.contracts.OrderStatus;
import dev.cartflow.contracts.Problem;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.contracts.Status;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.carts.PlacedOrder;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Creates the events of one batch. Their ids are deterministic, so a command that is decided again after a database
 * restore, with the same result, produces the same event and no second order.
 */
public final class Events {
    /** An event has room for a full cart's lines twice, as the cart's and as the order's, but not a third time. */
    private static final int RELEASED_LISTED = 100;

    private final Instant now;

    public Events(Instant now) {
        this.now = now;
    }

    /**
     * The event of a decision that has been applied to {@code cart}.
     *
     * @param sentAt the record's timestamp, which tells this command from a later one that reuses its id
     */
    public CartEvent decided(Command command, Cart cart, Decision decision, long sentAt, @Nullable String traceId) {
        Draft event = new Draft(Status.APPLIED);
        String what = sentAt + "/" + cart.version();
        if (decision instanceof Decision.Rejected rejected) {
            event = new Draft(Status.REJECTED);
            event.reason = rejected.reason();
            event.problems = rejected.problems();
            what = sentAt + "/" + rejected.reason() + '/' + cart.version();
        } else if (decision instanceof Decision.Changed change) {
            event.reset = change.reset();
            event.lines = change.lines();
        } else if (decision instanceof Decision.CheckedOut sale) {
            Instant confirmBy = command.action() instanceof Action.PendingCheckout pending
                    ? now.plusSeconds(pending.confirmWithin())
                    : null;
            event.reset = true;
            event.order = new Order(id(command, sentAt + "/order"), sale.lines(), confirmBy);
        } else if (decision instanceof Decision.OrderMoved moved) {
            event.describe(moved);
        }
        return event.about(command, cart, what, traceId);
    }

    public CartEvent merged(
            Command command, Cart into, Cart from, Decision.Merged merged, long sentAt, @Nullable String traceId) {
        Draft event = new Draft(Status.APPLIED);
        event.lines = merged.intake().lines();
        event.merge =
                new Merge(from.id(), into.id(), from.version(), merged.intake().released());
        return event.about(command, into, sentAt + "/" + into.version(), traceId);
    }

    /** The event of a merge's source cart. It is derived from the stored event, and always published with it. */
    static CartEvent emptied(CartEvent event, Merge merge) {
        String commandId = "cartflow:merge:" + event.eventId();
        return new CartEvent(
                UUID.nameUUIDFromBytes(commandId.getBytes(UTF_8)).toString(),
                commandId,
                merge.fromCartId(),
                event.type(),
                Status.APPLIED,
                null,
                merge.fromVersion(),
                true,
                List.of(),
                null,
                event.occurredAt(),
                event.traceId(),
                null,
                null,
                merge);
    }

    CartEvent snapshot(Command command, Cart cart, @Nullable String traceId) {
        Draft event = new Draft(Status.APPLIED);
        event.reset = true;
        event.lines = cart.allLines();
        return event.about(command, cart, now + "/" + cart.version(), traceId);
    }

    CartEvent discarded(Command command, Cart cart, long sentAt, @Nullable String traceId) {
        return new Draft(Status.DISCARDED).about(command, cart, sentAt + "/discarded", traceId);
    }

    CartEvent waiting(Command command, Cart cart, Status status, @Nullable String traceId) {
        return new Draft(status).about(command, cart, status.name(), traceId);
    }

    static CartEvent withoutLines(CartEvent event) {
        return new CartEvent(
                event.eventId(),
                event.commandId(),
                event.cartId(),
                event.type(),
                event.status(),
                event.reason(),
                event.version(),
                false,
                List.of(),
                event.order(),
                event.occurredAt(),
                event.traceId(),
                event.fingerprint(),
                event.orderChange(),
                event.merge(),
                event.cancellation(),
                event.problems());
    }

    private static String id(Command command, String what) {
        return UUID.nameUUIDFromBytes((command.cartId() + '/' + command.commandId() + '/' + what).getBytes(UTF_8))
                .toString();
    }

    private final class Draft {
        final Status status;

        @Nullable
        Rejection reason;

        boolean reset;
        List<Line> lines = List.of();

        @Nullable
        Order order;

        @Nullable
        OrderChange orderChange;

        @Nullable
        Merge merge;

        @Nullable
        Cancellation cancellation;

        List<Problem> problems = List.of();

        Draft(Status status) {
            this.status = status;
        }

        /** A partial cancellation is not an {@code orderChange}, which older readers would take for the whole order's. */
        void describe(Decision.OrderMoved moved) {
            PlacedOrder after = moved.order();
            lines = moved.restored().lines();
            if (moved.cancelled().isEmpty()) {
                orderChange = new OrderChange(after.orderId(), after.status(), after.standing());
            } else if (after.status() == OrderStatus.CANCELLED) {
                List<Order.Item> released = moved.restored().released().stream()
                        .limit(RELEASED_LISTED)
                        .toList();
                orderChange =
                        new OrderChange(after.orderId(), after.status(), moved.cancelled(), moved.restock(), released);
            } else {
                cancellation = new Cancellation(
                        after.orderId(), moved.cancelled(), moved.restock(), Order.Item.units(after.standing()));
            }
        }

        CartEvent about(Command command, Cart cart, String what, @Nullable String traceId) {
            return new CartEvent(
                    id(command, what),
                    command.commandId(),
                    cart.id(),
                    command.type(),
                    status,
                    reason,
                    cart.version(),
                    reset,
                    lines,
                    order,
                    now,
                    traceId,
                    command.fingerprint(),
                    orderChange,
                    merge,
                    cancellation,
                    problems);
        }
    }
}
