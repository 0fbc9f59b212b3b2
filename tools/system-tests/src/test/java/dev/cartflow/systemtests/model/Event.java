package dev.cartflow.systemtests.model;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * A record of the events topic. Absent strings are empty.
 *
 * @param order what a checkout sold, by line
 */
public record Event(
        String eventId,
        String cartId,
        String commandId,
        String type,
        String status,
        String reason,
        long version,
        boolean reset,
        Map<String, CartState.Line> lines,
        String orderId,
        Map<String, Integer> order,
        boolean orderIsPending,
        @Nullable OrderChange orderChange,
        @Nullable Merge merge,
        @Nullable Cancellation cancellation,
        List<Problem> problems) {
    public record OrderChange(
            String orderId,
            String status,
            Map<String, Integer> lines,
            boolean restock,
            Map<String, Integer> released) {}

    public record Cancellation(String orderId, Map<String, Integer> lines, boolean restock, long remaining) {}

    public record Problem(String itemId, long requested, long available) {
        public static List<Problem> in(JsonNode parent) {
            return parent.path("problems")
                    .valueStream()
                    .map(problem -> new Problem(
                            Json.text(problem, "itemId"),
                            problem.path("requested").asLong(),
                            problem.path("available").asLong()))
                    .toList();
        }
    }

    public record Merge(String fromCartId, String intoCartId, long fromVersion, Map<String, Integer> released) {}

    private static final Set<String> FINAL = Set.of("APPLIED", "REJECTED", "DISCARDED");

    /** Empty for poison. */
    public static Optional<Event> parse(byte @Nullable [] value) {
        JsonNode json = Json.parse(value);
        boolean whole = Stream.of("eventId", "cartId", "commandId", "type", "status", "occurredAt")
                        .noneMatch(field -> Json.text(json, field).isEmpty())
                && json.path("version").isIntegralNumber()
                && json.path("schemaVersion").asLong(1) == 1;
        if (!whole) {
            return Optional.empty();
        }
        JsonNode change = json.path("orderChange");
        JsonNode merge = json.path("merge");
        JsonNode part = json.path("cancellation");
        return Optional.of(new Event(
                Json.text(json, "eventId"),
                Json.text(json, "cartId"),
                Json.text(json, "commandId"),
                Json.text(json, "type"),
                Json.text(json, "status"),
                Json.text(json, "reason"),
                json.path("version").asLong(),
                json.path("reset").asBoolean(false),
                CartState.lines(json),
                Json.text(json.path("order"), "orderId"),
                quantities(json.path("order").path("lines")),
                Json.text(json.path("order"), "status").equals("PENDING"),
                change.isObject()
                        ? new OrderChange(
                                Json.text(change, "orderId"),
                                Json.text(change, "status"),
                                quantities(change.path("lines")),
                                change.path("restock").asBoolean(true),
                                quantities(change.path("released")))
                        : null,
                merge.isObject()
                        ? new Merge(
                                Json.text(merge, "fromCartId"),
                                Json.text(merge, "intoCartId"),
                                merge.path("fromVersion").asLong(),
                                quantities(merge.path("released")))
                        : null,
                part.isObject()
                        ? new Cancellation(
                                Json.text(part, "orderId"),
                                quantities(part.path("lines")),
                                part.path("restock").asBoolean(),
                                part.path("remaining").asLong())
                        : null,
                Problem.in(json)));
    }

    public static Map<String, Integer> quantities(JsonNode lines) {
        Map<String, Integer> quantities = new TreeMap<>();
        lines.forEach(
                line -> quantities.merge(Lines.of(line), line.path("quantity").asInt(0), Integer::sum));
        return quantities;
    }

    /** The units that it has cancelled and put back on sale. */
    public Map<String, Integer> restocked() {
        if (cancellation != null && cancellation.restock()) {
            return cancellation.lines();
        }
        return orderChange != null && orderChange.status().equals("CANCELLED") && orderChange.restock()
                ? orderChange.lines()
                : Map.of();
    }

    /** Whether another cart's command has emptied this one. */
    public boolean isMergedAway() {
        return merge != null && merge.fromCartId().equals(cartId);
    }

    public boolean isFinal() {
        return FINAL.contains(status);
    }

    /** The reason of a rejection, else the status. */
    public String result() {
        return status.equals("REJECTED") ? reason : status;
    }
}
