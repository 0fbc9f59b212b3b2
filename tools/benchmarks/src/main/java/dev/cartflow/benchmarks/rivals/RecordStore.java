package dev.cartflow.benchmarks.rivals;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.Line;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.carts.PlacedOrder;
import dev.cartflow.inventory.carts.Rules;
import dev.cartflow.inventory.carts.Shop;
import dev.cartflow.inventory.carts.StockLevel;
import dev.cartflow.inventory.commands.Events;
import io.opentelemetry.context.Context;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.support.TransactionTemplate;

/**
 * One command in one transaction, as a careful engineer writes it by hand: prepared statements on primary keys, the
 * stock row locked last, and all writes in one statement. That is four statements and the commit.
 */
public final class RecordStore {
    private static final String LOCK_CART =
            "SELECT version, line_count, held_lines FROM inventory.carts WHERE cart_id = ? FOR NO KEY UPDATE";

    private static final String READ = """
            SELECT (SELECT event FROM inventory.outcomes WHERE cart_id = ? AND command_id = ?), quantity, held
            FROM (VALUES (1)) one LEFT JOIN inventory.cart_lines ON cart_id = ? AND item_id = ?""";

    private static final String LOCK_STOCK =
            "SELECT on_hand, reserved FROM inventory.stock WHERE item_id = ? FOR NO KEY UPDATE";
    private static final String OUTCOME =
            "INSERT INTO inventory.outcomes (cart_id, command_id, event) VALUES (?, ?, ?)";

    private static final String WRITE = """
            WITH cart AS (
                INSERT INTO inventory.carts (cart_id, version, line_count, held_lines, changed_at, holding_since)
                VALUES (?, ?, ?, ?, now(), now())
                ON CONFLICT (cart_id) DO UPDATE SET version = excluded.version, line_count = excluded.line_count,
                    held_lines = excluded.held_lines, changed_at = now()),
            line AS (%s),
            stock AS (UPDATE inventory.stock SET reserved = reserved + ? WHERE item_id = ?)
            """ + OUTCOME;

    private static final String WRITE_LINE = WRITE.formatted("""
            INSERT INTO inventory.cart_lines (cart_id, item_id, quantity, held) VALUES (?, ?, ?, true)
            ON CONFLICT (cart_id, item_id) DO UPDATE SET quantity = excluded.quantity, held = true""");

    private static final String REMOVE_LINE =
            WRITE.formatted("DELETE FROM inventory.cart_lines WHERE cart_id = ? AND item_id = ? AND ? = 0");

    /** All that a command on an item looks at. */
    private record OneItem(@Nullable StockLevel level) implements Shop {
        @Override
        public @Nullable StockLevel stock(String itemId) {
            return level;
        }

        @Override
        public @Nullable PlacedOrder order(String orderId) {
            return null;
        }

        @Override
        public Cart cart(String cartId) {
            return Cart.empty(cartId);
        }
    }

    private final JdbcTemplate jdbc;
    private final TransactionTemplate transactions;
    private final SetStore general;
    private final Rules rules;
    private final Traces traces;

    public RecordStore(ApplicationContext context) {
        DataSource dataSource = context.getBean(DataSource.class);
        this.jdbc = new JdbcTemplate(dataSource);
        this.transactions = context.getBean(TransactionTemplate.class);
        this.general = new SetStore(context);
        this.rules = context.getBean(Rules.class);
        this.traces = new Traces(context);
    }

    /** Commands on a whole cart, or on a line with attributes, use Cartflow's set-based SQL. */
    public Decided decide(Command command, Context trace) {
        String traceId = Traces.traceId(trace);
        return traces.store(
                "postgresql",
                List.of(trace),
                () -> command.action() instanceof Action.OnItem onItem
                                && onItem.attributes().isEmpty()
                        ? requireNonNull(transactions.execute(
                                transaction -> onItem(command, onItem.itemId(), Instant.now(), traceId)))
                        : Decided.before(general.decide(command, trace)));
    }

    private Decided onItem(Command command, String itemId, Instant now, String traceId) {
        String cartId = command.cartId();
        Cart cart = jdbc
                .query(
                        LOCK_CART,
                        (row, number) -> new Cart(cartId, row.getLong(1), row.getInt(2), row.getInt(3), now, now),
                        cartId)
                .stream()
                .findFirst()
                .orElseGet(() -> Cart.empty(cartId));
        List<byte[]> stored = new ArrayList<>(1);
        jdbc.query(
                READ,
                row -> {
                    Optional.ofNullable(row.getBytes(1)).ifPresent(stored::add);
                    if (row.getInt(2) > 0) {
                        cart.load(new Line(itemId, row.getInt(2), row.getBoolean(3)));
                    }
                },
                cartId,
                command.commandId(),
                cartId,
                itemId);
        if (!stored.isEmpty()) {
            return Decided.before(stored.get(0));
        }
        List<StockLevel> stock =
                jdbc.query(LOCK_STOCK, (row, number) -> new StockLevel(row.getLong(1), row.getLong(2)), itemId);
        Decision decision = rules.decide(command, cart, new OneItem(stock.isEmpty() ? null : stock.get(0)), now);
        if (decision instanceof Decision.Changed change) {
            cart.apply(change, now);
        }
        Decided decided = Decided.now(new Events(now).decided(command, cart, decision, now.toEpochMilli(), traceId));
        if (decision instanceof Decision.Changed change) {
            jdbc.update(
                    change.lines().get(0).quantity() > 0 ? WRITE_LINE : REMOVE_LINE,
                    cartId,
                    cart.version(),
                    cart.lineCount(),
                    cart.heldLines(),
                    cartId,
                    itemId,
                    change.lines().get(0).quantity(),
                    change.moves().get(0).reserved(),
                    itemId,
                    cartId,
                    command.commandId(),
                    decided.json());
        } else {
            jdbc.update(OUTCOME, cartId, command.commandId(), decided.json());
        }
        return decided;
    }
}
