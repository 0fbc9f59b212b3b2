package dev.cartflow.systemtests.model;

import java.util.Map;
import java.util.TreeMap;
import tools.jackson.databind.JsonNode;

/**
 * An order as a route or the model has it.
 *
 * @param standing the units that are not cancelled, by line
 */
public record OrderState(String status, Map<String, Integer> standing) {
    static final OrderState CANCELLED = new OrderState("CANCELLED", Map.of());

    public static OrderState of(JsonNode order) {
        Map<String, Integer> standing = new TreeMap<>();
        order.path("lines")
                .forEach(line -> standing.put(
                        Lines.of(line),
                        line.path("quantity").asInt() - line.path("cancelled").asInt(0)));
        standing.values().removeIf(units -> units == 0);
        return Json.text(order, "status").equals("CANCELLED")
                ? CANCELLED
                : new OrderState(Json.text(order, "status"), standing);
    }
}
