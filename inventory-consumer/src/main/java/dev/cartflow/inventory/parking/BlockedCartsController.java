package dev.cartflow.inventory.parking;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.Order;
import dev.cartflow.web.Page;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
class BlockedCartsController {
    private static final int PARKED_SHOWN = 100;

    /** A page ends early once it has this many lines. */
    private static final int LINES_PER_PAGE = 100_000;

    @JsonInclude(JsonInclude.Include.NON_NULL)
    record Parked(
            String commandId,
            CommandType type,
            @Nullable String itemId,
            @Nullable Integer quantity) {
        static Parked of(Command command) {
            Action action = command.action();
            Integer quantity = null;
            if (action instanceof Action.AddItem add) {
                quantity = add.quantity();
            } else if (action instanceof Action.SetQuantity set) {
                quantity = set.quantity();
            }
            String itemId = action instanceof Action.OnItem onItem ? onItem.itemId() : null;
            return new Parked(command.commandId(), command.type(), itemId, quantity);
        }
    }

    record BlockedCart(
            String cartId,
            Instant since,
            String commandId,
            String errorId,
            long parkedCount,
            List<Parked> parked,
            List<Order.Item> held) {}

    private record Head(String cartId, Instant parkedAt, String commandId, String errorId, long parkedCount) {}

    private final JdbcClient jdbc;

    BlockedCartsController(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    @GetMapping("/api/blocked-carts")
    Page<BlockedCart> list(
            @RequestParam(required = false) @Nullable Integer limit,
            @RequestParam(required = false) @Nullable String after) {
        int size = Page.limit(limit);
        List<Head> heads = jdbc.sql("""
                        SELECT cart_id, parked_at, command_id, error_id,
                            (SELECT count(*) FROM inventory.parked_commands
                             WHERE cart_id = head.cart_id AND state = 'PARKED') AS parked_count
                        FROM inventory.parked_commands head
                        WHERE state IN ('FAILED', 'DEAD_LETTERED') AND cart_id > ? ORDER BY cart_id LIMIT ?""")
                .params(after == null || after.isEmpty() ? "" : Ids.cartId(after), size + 1)
                .query((row, number) -> new Head(
                        row.getString(1),
                        row.getObject(2, OffsetDateTime.class).toInstant(),
                        row.getString(3),
                        row.getString(4),
                        row.getLong(5)))
                .list();
        List<BlockedCart> carts = new ArrayList<>();
        for (int lines = 0; carts.size() < Math.min(size, heads.size()) && lines < LINES_PER_PAGE; ) {
            BlockedCart cart = describe(heads.get(carts.size()));
            carts.add(cart);
            lines += cart.held().size() + cart.parked().size();
        }
        return new Page<>(carts, Page.of(heads, carts.size(), Head::cartId).next());
    }

    private BlockedCart describe(Head head) {
        List<Parked> parked = jdbc.sql(
                        "SELECT * FROM inventory.parked_commands WHERE cart_id = ? AND state = 'PARKED' ORDER BY seq LIMIT ?")
                .params(head.cartId(), PARKED_SHOWN)
                .query((row, number) -> Parked.of(ParkedCommand.read(row).command()))
                .list();
        List<Order.Item> held = jdbc.sql(
                        "SELECT item_id, quantity FROM inventory.cart_lines WHERE cart_id = ? AND held ORDER BY item_id")
                .param(head.cartId())
                .query((row, number) -> new Order.Item(row.getString(1), row.getInt(2)))
                .list();
        return new BlockedCart(
                head.cartId(), head.parkedAt(), head.commandId(), head.errorId(), head.parkedCount(), parked, held);
    }
}
