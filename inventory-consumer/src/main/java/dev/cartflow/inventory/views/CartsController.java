package dev.cartflow.inventory.views;

import dev.cartflow.contracts.CartView;
import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.Line;
import dev.cartflow.web.ApiException;
import dev.cartflow.web.Page;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
class CartsController {
    /** A page ends early once it has this many lines, so that large carts cannot fill the heap. */
    private static final int LINES_PER_PAGE = 100_000;

    private static final String CARTS = """
            SELECT cart_id, version, item_id, quantity, held
            FROM inventory.carts LEFT JOIN inventory.cart_lines USING (cart_id) WHERE cart_id = ANY (?) ORDER BY cart_id""";

    private record Size(String cartId, int lines) {}

    private final JdbcClient jdbc;

    CartsController(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    @GetMapping("/api/carts/{cartId}")
    CartView cart(@PathVariable String cartId) {
        return inOrder(List.of(Ids.cartId(cartId))).get(0);
    }

    @GetMapping("/api/carts")
    Page<CartView> carts(
            @RequestParam(required = false) @Nullable Integer limit,
            @RequestParam(required = false) @Nullable String after) {
        int size = Page.limit(limit);
        List<Size> found = jdbc.sql(
                        "SELECT cart_id, line_count AS lines FROM inventory.carts WHERE cart_id > ? AND version > 0 ORDER BY cart_id LIMIT ?")
                .params(Page.after(after, Ids::cartId), size + 1)
                .query(Size.class)
                .list();
        int fitting = 0;
        for (int lines = 0; fitting < Math.min(size, found.size()) && lines < LINES_PER_PAGE; fitting++) {
            lines += found.get(fitting).lines();
        }
        Page<Size> page = Page.of(found, fitting, Size::cartId);
        return new Page<>(read(page.items().stream().map(Size::cartId).toList()), page.next());
    }

    @PostMapping("/api/cart-lookups")
    Page<CartView> lookUp(@RequestBody List<@Nullable String> asked) {
        List<String> cartIds = Page.lookUps(asked).map(Ids::cartId).toList();
        long lines = jdbc.sql(
                        "SELECT coalesce(sum(line_count), 0) FROM inventory.carts, unnest(?) id WHERE cart_id = id")
                .param(cartIds.toArray(String[]::new))
                .query(Long.class)
                .single();
        if (lines > LINES_PER_PAGE) {
            throw new ApiException(
                    HttpStatus.CONTENT_TOO_LARGE,
                    "TOO_LARGE",
                    "These carts have over " + LINES_PER_PAGE + " lines; ask for fewer at a time");
        }
        return new Page<>(inOrder(cartIds), null);
    }

    /** An unknown cart is empty, at version 0. */
    private List<CartView> inOrder(List<String> cartIds) {
        Map<String, CartView> found = read(cartIds).stream().collect(Collectors.toMap(CartView::cartId, cart -> cart));
        return cartIds.stream()
                .map(id -> found.getOrDefault(id, new CartView(id, 0, List.of())))
                .toList();
    }

    private List<CartView> read(List<String> cartIds) {
        Map<String, Long> versions = new LinkedHashMap<>();
        Map<String, List<Line>> lines = new HashMap<>();
        jdbc.sql(CARTS).param(cartIds.toArray(String[]::new)).query(row -> {
            String cartId = row.getString(1);
            versions.put(cartId, row.getLong(2));
            if (row.getString(3) != null) {
                lines.computeIfAbsent(cartId, id -> new ArrayList<>())
                        .add(Line.ofKey(row.getString(3), row.getInt(4), row.getBoolean(5)));
            }
        });
        return versions.entrySet().stream()
                .map(cart -> new CartView(cart.getKey(), cart.getValue(), lines.getOrDefault(cart.getKey(), List.of())))
                .toList();
    }
}
