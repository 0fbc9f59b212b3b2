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

/** Makes the events of one batch. */
public final class Events {
    private final Instant now;
    private final UUID firstId = UUID.randomUUID();
    private int ids;

    public Events(Instant now) {
        this.now = now;
    }

    /** The event of a decision that has been applied to {@code cart}. */
    public CartEvent decided(Command command, Cart cart, Decision decision, @Nullable String traceId) {
        if (decision instanceof Decision.Changed change) {
            Order order = command.type() == CommandType.CHECKOUT ? new Order(nextId(), change.sold()) : null;
            return applied(command, cart, change.reset(), change.lines(), order, traceId);
        }
        return decision instanceof Decision.Rejected rejected
                ? plain(nextId(), command, cart, Status.REJECTED, rejected.reason(), traceId)
                : applied(command, cart, false, List.of(), null, traceId);
    }

    CartEvent snapshot(Command command, Cart cart, @Nullable String traceId) {
        return applied(command, cart, true, cart.allLines(), null, traceId);
    }

    CartEvent discarded(Command command, Cart cart, @Nullable String traceId) {
        return plain(nextId(), command, cart, Status.DISCARDED, null, traceId);
    }

    /** An event that is not final is not stored, so its id is derived: a repeat gets the same one. */
    CartEvent waiting(Command command, Cart cart, Status status, @Nullable String traceId) {
        byte[] name = (command.cartId() + '/' + command.commandId() + '/' + status).getBytes(UTF_8);
        return plain(UUID.nameUUIDFromBytes(name).toString(), command, cart, status, null, traceId);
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
            Command command,
            Cart cart,
            boolean reset,
            List<Line> lines,
            @Nullable Order order,
            @Nullable String traceId) {
        return new CartEvent(
                nextId(),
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

    /** One random id per batch, varied in its low bits, is as unique as one per event and much cheaper. */
    private String nextId() {
        return new UUID(firstId.getMostSignificantBits(), firstId.getLeastSignificantBits() ^ ids++).toString();
    }
}
