package dev.cartflow.contracts;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import java.util.Map;

/** A line of a cart. In an event, quantity 0 means that the line was removed. */
public record Line(
        String itemId,
        int quantity,
        boolean held,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, String> attributes) {

    public Line {
        attributes = Attributes.of(attributes);
    }

    public Line(String itemId, int quantity, boolean held) {
        this(itemId, quantity, held, Map.of());
    }

    public static Line ofKey(String key, int quantity, boolean held) {
        return new Line(LineKey.itemId(key), quantity, held, LineKey.attributes(key));
    }

    public String key() {
        return LineKey.of(itemId, attributes);
    }

    /** The same line with another quantity or hold. A removed line holds nothing. */
    public Line with(int units, boolean holds) {
        return new Line(itemId, units, holds && units > 0, attributes);
    }

    /** How many of a cart's {@link Limits#CART_LINES} these lines take. */
    public static int size(List<Line> lines) {
        return lines.stream().mapToInt(line -> LineKey.size(line.key())).sum();
    }
}
