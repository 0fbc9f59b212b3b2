package dev.cartflow.systemtests.model;

import java.util.Map;
import java.util.TreeMap;
import tools.jackson.databind.JsonNode;

/** A cart as a store, a route or the model has it. */
public record CartState(long version, Map<String, Line> lines) {
    public static final CartState EMPTY = new CartState(0, Map.of());

    public record Line(int quantity, boolean held) {}

    public static CartState of(JsonNode cart) {
        return new CartState(cart.path("version").asLong(), lines(cart));
    }

    static Map<String, Line> lines(JsonNode parent) {
        Map<String, Line> lines = new TreeMap<>();
        for (JsonNode line : parent.path("lines")) {
            lines.put(
                    Lines.of(line),
                    new Line(line.path("quantity").asInt(0), line.path("held").asBoolean(false)));
        }
        return lines;
    }

    public Map<String, Integer> quantities() {
        return quantities(lines);
    }

    static Map<String, Integer> quantities(Map<String, Line> lines) {
        Map<String, Integer> quantities = new TreeMap<>();
        lines.forEach((item, line) -> quantities.put(item, line.quantity()));
        return quantities;
    }
}
