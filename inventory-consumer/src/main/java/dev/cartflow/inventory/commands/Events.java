package dev.cartflow.inventory.commands;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.contracts.Status;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.Decision;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Makes the events of one batch. Their ids are derived, so a command that is decided again after a database restore, with
 * the same result, makes the same event and no second order.
 */
public final class Events {
    private final Instant now;

    public Events(Instant now) {
        this.now = now;
    }

    /**
     * The event of a decision that has been applied to {@code cart}.
     *
     * @param sentAt the record's timestamp, which tells it from a later command that uses its id once that is free again
     */
    public CartEvent decided(Command command, Cart cart, Decision decision, long sentAt, @Nullable String traceId) {
        if (decision instanceof Decision.Rejected rejected) {
            String eventId = id(command, sentAt + "/" + rejected.reason() + '/' + cart.version());
            return plain(eventId, command, cart, Status.REJECTED, rejected.reason(), traceId);
        }
        String eventId = id(command, sentAt + "/" + cart.version());
        if (decision instanceof Decision.Changed change) {
            Order order = command.type() == CommandType.CHECKOUT
                    ? new Order(id(command, sentAt + "/order"), change.sold())
                    : null;
            return applied(eventId, command, cart, change.reset(), change.lines(), order, traceId);
        }
        return applied(eventId, command, cart, false, List.of(), null, traceId);
    }

    CartEvent snapshot(Command command, Cart cart, @Nullable String traceId) {
        return applied(id(command, now + "/" + cart.version()), command, cart, true, cart.allLines(), null, traceId);
    }

    CartEvent discarded(Command command, Cart cart, long sentAt, @Nullable String traceId) {
        return plain(id(command, sentAt + "/discarded"), command, cart, Status.DISCARDED, null, traceId);
    }

    CartEvent waiting(Command command, Cart cart, Status status, @Nullable String traceId) {
        return plain(id(command, status.name()), command, cart, status, null, traceId);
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
                event.fingerprint());
    }

    private CartEvent applied(
            String eventId,
            Command command,
            Cart cart,
            boolean reset,
            List<Line> lines,
            @Nullable Order order,
            @Nullable String traceId) {
        return new CartEvent(
                eventId,
                command.commandId(),
                cart.id(),
                command.type(),
                Status.APPLIED,
                null,
                cart.version(),
                reset,
                lines,
                order,
                now,
                traceId,
                command.fingerprint());
    }

    private CartEvent plain(
            String eventId,
            Command command,
            Cart cart,
            Status status,
            @Nullable Rejection reason,
            @Nullable String traceId) {
        return new CartEvent(
                eventId,
                command.commandId(),
                cart.id(),
                command.type(),
                status,
                reason,
                cart.version(),
                false,
                List.of(),
                null,
                now,
                traceId,
                command.fingerprint());
    }

    private static String id(Command command, String what) {
        return UUID.nameUUIDFromBytes((command.cartId() + '/' + command.commandId() + '/' + what).getBytes(UTF_8))
                .toString();
    }
}
