package dev.cartflow.inventory.stock;

import dev.cartflow.web.Page;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

@Component
class StockQueries {
    private final JdbcClient jdbc;

    StockQueries(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** Lists the given items, or all if none is given. */
    Page<StockItem> page(List<String> itemIds, String after, int limit) {
        String filter = itemIds.isEmpty() ? "" : "AND item_id = ANY (:items)";
        List<StockItem> rows = jdbc.sql("SELECT * FROM " + PendingCounts.STOCK + " stock WHERE item_id > :after "
                        + filter + " ORDER BY item_id LIMIT :limit")
                .param("after", after)
                .param("items", itemIds.toArray(String[]::new))
                .param("limit", limit + 1)
                .query((row, number) -> StockItem.read(row))
                .list();
        return Page.of(rows, limit, StockItem::itemId);
    }
}
