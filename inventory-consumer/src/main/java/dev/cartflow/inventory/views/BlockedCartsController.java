package dev.cartflow.inventory.views;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.Order;
import dev.cartflow.postgres.Inbox;
import dev.cartflow.web.Page;
import java.time.Instant;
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
            String itemId = command.action() instanceof Action.OnItem onItem ? onItem.itemId() : null;
            return new Parked(
                    command.commandId(),
                    command.type(),
                    itemId,
                    command.action().units());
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

    private final Inbox<Command> inbox;
    private final JdbcClient jdbc;

    BlockedCartsController(Inbox<Command> inbox, JdbcClient jdbc) {
        this.inbox = inbox;
        this.jdbc = jdbc;
    }

    @GetMapping("/api/blocked-carts")
    Page<BlockedCart> list(
            @RequestParam(required = false) @Nullable Integer limit,
            @RequestParam(required = false) @Nullable String after) {
        int size = Page.limit(limit);
        List<Inbox.BlockedKey> heads = inbox.blockedKeys(Page.after(after, Ids::cartId), size + 1);
        List<BlockedCart> carts = new ArrayList<>();
        for (int lines = 0; carts.size() < Math.min(size, heads.size()) && lines < LINES_PER_PAGE; ) {
            BlockedCart cart = describe(heads.get(carts.size()));
            carts.add(cart);
            lines += Order.Item.size(cart.held()) + cart.parked().size();
        }
        return new Page<>(
                carts, Page.of(heads, carts.size(), Inbox.BlockedKey::key).next());
    }

    private BlockedCart describe(Inbox.BlockedKey head) {
        List<Parked> parked =
                inbox.parked(head.key(), PARKED_SHOWN).stream().map(Parked::of).toList();
        List<Order.Item> held = jdbc.sql(
                        "SELECT item_id, quantity FROM inventory.cart_lines WHERE cart_id = ? AND held ORDER BY item_id")
                .param(head.key())
                .query((row, number) -> Order.Item.ofKey(row.getString(1), row.getInt(2)))
                .list();
        return new BlockedCart(head.key(), head.since(), head.id(), head.errorId(), head.parkedCount(), parked, held);
    }
}
