package dev.cartflow.inventory.views;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.LineKey;
import dev.cartflow.contracts.OrderStatus;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.web.ApiException;
import dev.cartflow.web.Page;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Schema;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
class OrdersController {
    /** A page ends early once it has this many lines, so that large orders cannot fill the heap. */
    private static final int LINES_PER_PAGE = 100_000;

    /** Each status is read on its own, so that every list is a few index scans. */
    private static final String PAGE = """
            SELECT seq, order_id, cart_id, status, placed_at, confirm_by,
                CASE WHEN lines_before < :lines THEN item_ids END AS item_ids,
                CASE WHEN lines_before < :lines THEN quantities END AS quantities,
                CASE WHEN lines_before < :lines THEN cancelled END AS cancelled
            FROM (SELECT o.*, sum(size) OVER (ORDER BY seq DESC) - size AS lines_before
                  FROM unnest(:statuses::text[]) wanted,
                      LATERAL (SELECT *, coalesce(line_count, cardinality(quantities)) AS size FROM inventory.orders
                               WHERE status = wanted AND seq < :after %s ORDER BY seq DESC LIMIT :limit) o) page
            ORDER BY seq DESC LIMIT :limit""";

    @Schema(name = "Order")
    @JsonInclude(JsonInclude.Include.NON_NULL)
    record View(
            String orderId,
            String cartId,
            OrderStatus status,
            Instant placedAt,

            @Schema(description = "Present if the checkout had confirmWithin") @Nullable
            Instant confirmBy,

            List<OrderLine> lines) {}

    @Schema(name = "Item") // Generated clients have a class of this name.
    record OrderLine(
            String itemId,
            @Schema(description = "As ordered") int quantity,
            @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, String> attributes,

            @Schema(description = "Present once CANCEL_LINES has acted on the order, if the line has lost units")
            @JsonInclude(JsonInclude.Include.NON_DEFAULT)
            int cancelled) {}

    private record Row(long seq, View order) {}

    private final JdbcClient jdbc;

    OrdersController(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    @GetMapping("/api/orders")
    @Operation(summary = "List orders, the newest first")
    Page<View> all(
            @RequestParam(required = false) @Nullable OrderStatus status,
            @RequestParam(required = false) @Nullable String orderId,
            @RequestParam(required = false) @Nullable Integer limit,
            @RequestParam(required = false) @Nullable String after) {
        return page(null, orderId, status, limit, after);
    }

    @GetMapping("/api/carts/{cartId}/orders")
    @Operation(summary = "List a cart's orders, the newest first")
    Page<View> ofCart(
            @PathVariable String cartId,
            @RequestParam(required = false) @Nullable OrderStatus status,
            @RequestParam(required = false) @Nullable Integer limit,
            @RequestParam(required = false) @Nullable String after) {
        return page(cartId, null, status, limit, after);
    }

    @GetMapping("/api/carts/{cartId}/orders/{orderId}")
    @Operation(summary = "Read an order")
    View one(@PathVariable String cartId, @PathVariable String orderId) {
        return page(cartId, orderId, null, 1, null).items().stream()
                .findFirst()
                .orElseThrow(() -> new ApiException(
                        HttpStatus.NOT_FOUND, Rejection.UNKNOWN_ORDER.name(), "The cart has no such order"));
    }

    private Page<View> page(
            @Nullable String cartId,
            @Nullable String orderId,
            @Nullable OrderStatus status,
            @Nullable Integer limit,
            @Nullable String after) {
        int size = Page.limit(limit);
        String filter =
                (cartId == null ? "" : " AND cart_id = :cart") + (orderId == null ? "" : " AND order_id = :order");
        List<Row> rows = jdbc.sql(PAGE.formatted(filter))
                .param("cart", cartId == null ? "" : Ids.cartId(cartId))
                .param("order", orderId == null ? "" : Ids.orderId(orderId))
                .param(
                        "statuses",
                        (status == null ? Stream.of(OrderStatus.values()) : Stream.of(status))
                                .map(OrderStatus::name)
                                .toArray(String[]::new))
                .param("after", cursor(after))
                .param("lines", LINES_PER_PAGE)
                .param("limit", size + 1)
                .query((row, number) -> new Row(row.getLong("seq"), view(row)))
                .list();
        long fitting =
                rows.stream().filter(row -> !row.order().lines().isEmpty()).count();
        Page<Row> page = Page.of(rows, (int) Math.min(size, fitting), row -> Long.toString(row.seq()));
        return new Page<>(page.items().stream().map(Row::order).toList(), page.next());
    }

    private static long cursor(@Nullable String after) {
        if (after == null || after.isEmpty()) {
            return Long.MAX_VALUE;
        }
        if (!after.matches("\\d{1,18}")) {
            throw ApiException.invalid("after", "after must be the value of next from the previous page");
        }
        return Long.parseLong(after);
    }

    /** An order that does not fit the page is returned without lines. */
    private static View view(ResultSet row) throws SQLException {
        OrderStatus status = OrderStatus.valueOf(row.getString("status"));
        List<OrderLine> lines = new ArrayList<>();
        if (row.getObject("item_ids") != null) {
            String[] keys = (String[]) row.getArray("item_ids").getArray();
            Integer[] quantities = (Integer[]) row.getArray("quantities").getArray();
            Integer[] cancelled = row.getObject("cancelled") == null
                    ? null
                    : (Integer[]) row.getArray("cancelled").getArray();
            for (int i = 0; i < keys.length; i++) {
                int lost = cancelled == null ? 0 : status == OrderStatus.CANCELLED ? quantities[i] : cancelled[i];
                lines.add(new OrderLine(LineKey.itemId(keys[i]), quantities[i], LineKey.attributes(keys[i]), lost));
            }
        }
        OffsetDateTime confirmBy = row.getObject("confirm_by", OffsetDateTime.class);
        return new View(
                row.getString("order_id"),
                row.getString("cart_id"),
                status,
                row.getObject("placed_at", OffsetDateTime.class).toInstant(),
                confirmBy == null ? null : confirmBy.toInstant(),
                lines);
    }
}
