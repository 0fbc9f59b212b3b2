package dev.cartflow.cli.carts;

import dev.cartflow.cli.command.Jsons;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** One store's copy of a cart, in a form that can be compared. */
record CartCopy(String cartId, long version, Map<String, String> lines) {
    static CartCopy of(JsonNode cart) {
        Map<String, String> lines = new TreeMap<>();
        for (JsonNode line : cart.path("lines")) {
            lines.put(
                    Jsons.text(line, "itemId"),
                    Jsons.number(line, "quantity") + (line.path("held").asBoolean(false) ? " held" : " not held"));
        }
        return new CartCopy(Jsons.text(cart, "cartId"), Jsons.number(cart, "version"), lines);
    }

    /** The first way in which {@code view} differs from this, the true cart. */
    Optional<String> differenceFrom(CartCopy view) {
        if (version != view.version) {
            return Optional.of("version " + version + " in PostgreSQL, " + view.version + " in Redis");
        }
        return Stream.concat(lines.keySet().stream(), view.lines.keySet().stream())
                .filter(item -> !line(item).equals(view.line(item)))
                .findFirst()
                .map(item -> item + " is " + line(item) + " in PostgreSQL, " + view.line(item) + " in Redis");
    }

    private String line(String itemId) {
        return lines.getOrDefault(itemId, "absent");
    }
}
