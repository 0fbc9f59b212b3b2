package dev.cartflow.contracts;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What became of a command.
 *
 * @param version the cart's version after the command
 * @param reset whether the cart is exactly {@code lines}; otherwise they are the changed lines
 * @param order what a checkout has placed
 * @param fingerprint see {@link Command#fingerprint()}
 * @param problems the items because of which the command was rejected
 */
public record CartEvent(
        String eventId,
        String commandId,
        String cartId,
        CommandType type,
        Status status,
        @Nullable Rejection reason,
        long version,
        boolean reset,
        List<Line> lines,
        @Nullable Order order,
        Instant occurredAt,
        @Nullable String traceId,
        @Nullable String fingerprint,
        @Nullable OrderChange orderChange,
        @Nullable Merge merge,
        @Nullable Cancellation cancellation,
        List<Problem> problems) {

    public CartEvent(
            String eventId,
            String commandId,
            String cartId,
            CommandType type,
            Status status,
            @Nullable Rejection reason,
            long version,
            boolean reset,
            List<Line> lines,
            @Nullable Order order,
            Instant occurredAt,
            @Nullable String traceId,
            @Nullable String fingerprint,
            @Nullable OrderChange orderChange,
            @Nullable Merge merge) {
        this(
                eventId,
                commandId,
                cartId,
                type,
                status,
                reason,
                version,
                reset,
                lines,
                order,
                occurredAt,
                traceId,
                fingerprint,
                orderChange,
                merge,
                null,
                List.of());
    }

    public CartEvent(
            String eventId,
            String commandId,
            String cartId,
            CommandType type,
            Status status,
            @Nullable Rejection reason,
            long version,
            boolean reset,
            List<Line> lines,
            @Nullable Order order,
            Instant occurredAt,
            @Nullable String traceId,
            @Nullable String fingerprint) {
        this(
                eventId,
                commandId,
                cartId,
                type,
                status,
                reason,
                version,
                reset,
                lines,
                order,
                occurredAt,
                traceId,
                fingerprint,
                null,
                null);
    }

    /** The order that the command has placed or changed, if any. */
    public @Nullable String orderId() {
        if (order != null) {
            return order.orderId();
        }
        if (cancellation != null) {
            return cancellation.orderId();
        }
        return orderChange == null ? null : orderChange.orderId();
    }

    /** The units that a merge, or the return of an order's lines, could not put in the cart. */
    public List<Order.Item> released() {
        if (merge != null) {
            return merge.released();
        }
        return orderChange == null ? List.of() : orderChange.released();
    }
}
