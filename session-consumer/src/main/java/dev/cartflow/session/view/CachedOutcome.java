package dev.cartflow.session.view;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.Problem;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.contracts.Status;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A command's outcome so far. {@code status} is a {@link Status}, or PENDING while none is known. */
@JsonInclude(JsonInclude.Include.NON_NULL)
@Schema(name = "Outcome")
public record CachedOutcome(
        String commandId,
        String cartId,
        @Nullable String type,
        String status,
        @Nullable String reason,
        @Nullable Long version,
        @Nullable String traceId,
        @Nullable String fingerprint,
        @Nullable String orderId,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) List<Order.Item> released,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) List<Problem> problems) {
    private static final String PENDING = "PENDING";

    public static CachedOutcome pending(String cartId, String commandId) {
        return new CachedOutcome(commandId, cartId, null, PENDING, null, null, null, null, null, List.of(), List.of());
    }

    public static CachedOutcome of(CartEvent event) {
        Rejection reason = event.reason();
        return new CachedOutcome(
                event.commandId(),
                event.cartId(),
                event.type().name(),
                event.status().name(),
                reason == null ? null : reason.name(),
                event.version(),
                event.traceId(),
                event.fingerprint(),
                event.orderId(),
                event.released(),
                event.problems());
    }

    /**
     * The stored form: rank|type|status|reason|version|traceId|fingerprint|orderId. A higher rank wins. Then comes a line with
     * quantity|key for each released line, and one with !requested|available|itemId for each problem.
     */
    static String stored(CartEvent event) {
        StringBuilder details = new StringBuilder();
        for (Order.Item item : event.released()) {
            details.append('\n').append(item.quantity()).append('|').append(item.key());
        }
        for (Problem problem : event.problems()) {
            details.append("\n!" + problem.requested() + '|' + problem.available() + '|' + problem.itemId());
        }
        int rank = event.status().isFinal() ? 3 : event.status() == Status.DEAD_LETTERED ? 2 : 1;
        return rank + "|" + event.type() + '|' + event.status() + '|' + cell(event.reason()) + '|' + event.version()
                + '|' + cell(event.traceId()) + '|' + cell(event.fingerprint()) + '|'
                + cell(event.orderId()) + details;
    }

    static CachedOutcome read(String cartId, String commandId, @Nullable String stored) {
        if (stored == null) {
            return pending(cartId, commandId);
        }
        String[] lines = stored.split("\n", -1);
        String[] cells = lines[0].split("\\|", 8);
        List<Order.Item> released = new ArrayList<>();
        List<Problem> problems = new ArrayList<>();
        for (int i = 1; i < lines.length; i++) {
            if (lines[i].startsWith("!")) {
                String[] problem = lines[i].substring(1).split("\\|", 3);
                problems.add(new Problem(problem[2], Long.parseLong(problem[0]), Long.parseLong(problem[1])));
            } else {
                String[] item = lines[i].split("\\|", 2);
                released.add(Order.Item.ofKey(item[1], Integer.parseInt(item[0])));
            }
        }
        return new CachedOutcome(
                commandId,
                cartId,
                cells[1],
                cells[2],
                orNull(cells[3]),
                Long.valueOf(cells[4]),
                orNull(cells[5]),
                orNull(cells[6]),
                orNull(cells[7]),
                released,
                problems);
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
        return value == null ? "" : value.toString().replace('|', '_').replace('\n', '_');
    }

    private static @Nullable String orNull(String cell) {
        return cell.isEmpty() ? null : cell;
    }
}
