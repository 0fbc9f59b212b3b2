package dev.cartflow.cli.carts;

import dev.cartflow.cli.client.Api;
import dev.cartflow.cli.client.ApiFailure;
import dev.cartflow.cli.command.Jsons;
import java.net.HttpURLConnection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** One store's copy of a cart, in a form that can be compared. */
record CartCopy(String cartId, long version, Map<String, String> lines, boolean stale) {
    static CartCopy of(JsonNode cart) {
        Map<String, String> lines = new TreeMap<>();
        for (JsonNode line : cart.path("lines")) {
            lines.put(
                    Jsons.text(line, "itemId") + (line.has("attributes") ? " " + line.get("attributes") : ""),
                    Jsons.number(line, "quantity") + (line.path("held").asBoolean(false) ? " held" : " not held"));
        }
        return new CartCopy(
                Jsons.text(cart, "cartId"),
                Jsons.number(cart, "version"),
                lines,
                cart.path("stale").asBoolean(false));
    }

    /** Returns the carts in the order of the ids. If the response would be too large, splits the request in two. */
    static List<CartCopy> lookUp(Api store, String route, List<String> cartIds) {
        try {
            return store.lookUp(route, cartIds)
                    .path("items")
                    .valueStream()
                    .map(CartCopy::of)
                    .toList();
        } catch (ApiFailure e) {
            if (e.status() != HttpURLConnection.HTTP_ENTITY_TOO_LARGE || cartIds.size() < 2) {
                throw e;
            }
            int half = cartIds.size() / 2;
            return Stream.of(cartIds.subList(0, half), cartIds.subList(half, cartIds.size()))
                    .flatMap(ids -> lookUp(store, route, ids).stream())
                    .toList();
        }
    }

    /** Whether Redis lacks this cart. session-consumer fetches such a cart when it is first read. */
    boolean isAbsent() {
        return stale && version == 0;
    }

    /** The first way in which {@code view} differs from this, the true cart. */
    Optional<String> differenceFrom(CartCopy view) {
        if (view.isAbsent()) {
            return Optional.empty();
        }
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
