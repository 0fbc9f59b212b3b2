package dev.cartflow.session.view;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.contracts.Status;
import org.jspecify.annotations.Nullable;

/** How a command stands. {@code status} is a {@link Status}, or PENDING while none is known. */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Outcome(
        String commandId,
        String cartId,
        @Nullable String type,
        String status,
        @Nullable String reason,
        @Nullable Long version,
        @Nullable String traceId,
        @Nullable String fingerprint,
        @Nullable String orderId) {
    private static final String PENDING = "PENDING";

    public static Outcome pending(String cartId, String commandId) {
        return new Outcome(commandId, cartId, null, PENDING, null, null, null, null, null);
    }

    public static Outcome of(CartEvent event) {
        Rejection reason = event.reason();
        Order order = event.order();
        return new Outcome(
                event.commandId(),
                event.cartId(),
                event.type().name(),
                event.status().name(),
                reason == null ? null : reason.name(),
                event.version(),
                event.traceId(),
                event.fingerprint(),
                order == null ? null : order.orderId());
    }

    /** The stored form: rank|type|status|reason|version|traceId|fingerprint|orderId. A higher rank wins. */
    static String stored(CartEvent event) {
        Order order = event.order();
        int rank = event.status().isFinal() ? 3 : event.status() == Status.DEAD_LETTERED ? 2 : 1;
        return rank + "|" + event.type() + '|' + event.status() + '|' + cell(event.reason()) + '|' + event.version()
                + '|' + cell(event.traceId()) + '|' + cell(event.fingerprint()) + '|'
                + (order == null ? "" : order.orderId());
    }

    static Outcome read(String cartId, String commandId, @Nullable String stored) {
        if (stored == null) {
            return pending(cartId, commandId);
        }
        String[] cells = stored.split("\\|", 8);
        return new Outcome(
                commandId,
                cartId,
                cells[1],
                cells[2],
                orNull(cells[3]),
                Long.valueOf(cells[4]),
                orNull(cells[5]),
                orNull(cells[6]),
                orNull(cells[7]));
    }

    @JsonIgnore
    public boolean isPending() {
        return status.equals(PENDING);
    }

    @JsonIgnore
    public boolean isFinal() {
        return !isPending() && Status.valueOf(status).isFinal();
    }

    private static String cell(@Nullable Object value) {
        return value == null ? "" : value.toString().replace('|', '_');
    }

    private static @Nullable String orNull(String cell) {
        return cell.isEmpty() ? null : cell;
    }
}
