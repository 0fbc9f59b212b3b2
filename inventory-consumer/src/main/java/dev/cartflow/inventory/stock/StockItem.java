package dev.cartflow.inventory.stock;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cartflow.inventory.carts.StockLevel;
import io.swagger.v3.oas.annotations.media.Schema;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

record StockItem(
        String itemId,
        long onHand,
        long reserved,
        long available,

        @Schema(description = "Units in unpaid orders. They have left onHand")
        long pending,

        @Schema(description = "Units sold beyond the count") long owed,
        boolean allowBackorder,
        boolean forSale,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Integer maxPerCart) {

    /** In a row, {@code on_hand} is below 0 while units are owed. */
    static StockItem read(ResultSet row) throws SQLException {
        long balance = row.getLong("on_hand");
        long reserved = row.getLong("reserved");
        return new StockItem(
                row.getString("item_id"),
                Math.max(0, balance),
                reserved,
                new StockLevel(balance, reserved).available(),
                row.getLong("pending"),
                Math.max(0, -balance),
                row.getBoolean("allow_backorder"),
                row.getBoolean("for_sale"),
                row.getObject("max_per_cart", Integer.class));
    }

    boolean canBeAdded() {
        return forSale && (allowBackorder || available > 0);
    }
}
