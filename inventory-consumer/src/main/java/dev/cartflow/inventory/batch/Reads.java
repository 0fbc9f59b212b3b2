package dev.cartflow.inventory.batch;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Line;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.StockLevel;
import dev.cartflow.inventory.parking.ParkedCommand;
import dev.cartflow.inventory.parking.ParkedQueue;
import dev.cartflow.inventory.stock.PendingCounts;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Locks and reads what a batch needs: carts, then stock, each in id order, so that two batches cannot deadlock.
 * Look-ups are lateral subqueries, whose plan stays an index probe per key whatever the statistics say.
 */
final class Reads {
    private static final String CARTS = """
            SELECT cart_id, version, line_count, held_lines, (date_part('epoch', changed_at) * 1000)::bigint
            FROM inventory.carts WHERE cart_id = ANY (?::text[]) ORDER BY cart_id FOR NO KEY UPDATE""";

    private static final String OUTCOMES = """
            SELECT k.cart_id, k.command_id,
                CASE WHEN sum(octet_length(o.event)) OVER (ROWS UNBOUNDED PRECEDING) <= ?::bigint THEN o.event END
            FROM unnest(?::text[], ?::text[]) k (cart_id, command_id),
                LATERAL (SELECT event FROM inventory.outcomes
                         WHERE cart_id = k.cart_id AND command_id = k.command_id LIMIT 1) o""";

    private static final String SOME_LINES = """
            SELECT k.cart_id, k.item_id, l.quantity, l.held
            FROM unnest(?::text[], ?::text[]) k (cart_id, item_id),
                LATERAL (SELECT quantity, held FROM inventory.cart_lines
                         WHERE cart_id = k.cart_id AND item_id = k.item_id LIMIT 1) l""";

    private static final String ALL_LINES =
            "SELECT cart_id, item_id, quantity, held FROM inventory.cart_lines WHERE cart_id = ANY (?::text[]) LIMIT "
                    + (BatchTooLarge.LINES + 1);

    private static final String BLOCKED = """
            SELECT k.cart_id, p.state
            FROM unnest(?::text[]) k (cart_id),
                LATERAL (SELECT state FROM inventory.parked_commands WHERE cart_id = k.cart_id ORDER BY seq LIMIT 1) p
            WHERE EXISTS (SELECT FROM inventory.parked_commands)""";

    private static final String QUEUES = """
            SELECT k.cart_id, p.command_id, p.state, p.error_id, p.failure, p.record, p.trace_id
            FROM unnest(?::text[], ?::bigint[]) k (cart_id, length),
                LATERAL (SELECT seq, command_id, state, error_id, failure, trace_id,
                                CASE WHEN state <> 'PARKED' THEN record END AS record
                         FROM inventory.parked_commands
                         WHERE cart_id = k.cart_id AND state <> 'SETTLED' ORDER BY seq LIMIT k.length) p
            ORDER BY p.seq""";

    private static final String ITEMS =
            "?::text[] || ARRAY(SELECT item_id FROM inventory.cart_lines WHERE cart_id = ANY (?::text[]) LIMIT "
                    + BatchTooLarge.LINES + ")";

    private static final String STOCK = "SELECT item_id, on_hand, reserved FROM inventory.stock WHERE item_id = ANY ("
            + ITEMS + ") ORDER BY item_id FOR NO KEY UPDATE";

    private static final String IMPORTED_COUNTS = PendingCounts.copy(ITEMS);

    private final WorkingSet set = new WorkingSet();
    private int lines;

    private Reads() {}

    /** Adds the reads to {@code script}, and runs it. */
    static WorkingSet load(Connection connection, Script script, List<Command> commands) throws SQLException {
        return new Reads().run(connection, script, commands);
    }

    private WorkingSet run(Connection connection, Script script, List<Command> commands) throws SQLException {
        Map<String, Integer> commandsPerCart = new HashMap<>();
        Set<String> wholeCarts = new HashSet<>();
        Set<String> items = new HashSet<>();
        for (Command command : commands) {
            commandsPerCart.merge(command.cartId(), 1, Integer::sum);
            if (command.action() instanceof Action.OnItem onItem) {
                items.add(onItem.itemId());
            } else if (Cart.needsAllLines(command.action())) {
                wholeCarts.add(command.cartId());
            }
        }
        List<Command> onItems = commands.stream()
                .filter(command -> command.action() instanceof Action.OnItem && !wholeCarts.contains(command.cartId()))
                .toList();
        Object cartIds = commandsPerCart.keySet().toArray(String[]::new);
        Object wholeCartIds = wholeCarts.toArray(String[]::new);

        script.query(CARTS, this::readCart, cartIds);
        script.query(
                OUTCOMES,
                this::readOutcome,
                BatchTooLarge.EVENT_BYTES,
                Script.texts(commands, Command::cartId),
                Script.texts(commands, Command::commandId));
        if (!onItems.isEmpty()) {
            script.query(
                    SOME_LINES,
                    this::readLine,
                    Script.texts(onItems, Command::cartId),
                    Script.texts(onItems, command -> ((Action.OnItem) command.action()).itemId()));
        }
        if (!wholeCarts.isEmpty()) {
            script.query(ALL_LINES, this::readLine, wholeCartIds);
        }
        script.query(BLOCKED, this::readBlocked, cartIds);
        Object itemIds = items.toArray(String[]::new);
        script.query(STOCK, this::readStock, itemIds, wholeCartIds);
        script.query(IMPORTED_COUNTS, this::readStock, itemIds, wholeCartIds);
        script.run(connection);

        for (Command command : commands) {
            rows(command.cartId()).commanded |= command.type() != CommandType.REPUBLISH_CART;
        }
        if (!set.queues.isEmpty()) {
            loadQueues(connection, commandsPerCart);
        }
        return set;
    }

    /** A batch with n commands for a cart settles at most n, so the first n + 1 of its queue tell whose turn it is. */
    private void loadQueues(Connection connection, Map<String, Integer> commandsPerCart) throws SQLException {
        Script script = new Script();
        script.query(
                QUEUES,
                row -> requireNonNull(set.queues.get(row.getString("cart_id"))).load(ParkedCommand.read(row)),
                Script.texts(set.queues.keySet(), id -> id),
                Script.numbers(set.queues.keySet(), id -> commandsPerCart.getOrDefault(id, 0) + 1L));
        script.run(connection);
    }

    /** A cart with no row cannot be locked. If another batch makes it first, this batch's insert fails. */
    private WorkingSet.CartRows rows(String cartId) {
        return set.carts.computeIfAbsent(cartId, id -> new WorkingSet.CartRows(Cart.empty(id), false));
    }

    private void readCart(ResultSet row) throws SQLException {
        Cart cart = new Cart(
                row.getString(1), row.getLong(2), row.getInt(3), row.getInt(4), Instant.ofEpochMilli(row.getLong(5)));
        set.carts.put(cart.id(), new WorkingSet.CartRows(cart, true));
    }

    private void readOutcome(ResultSet row) throws SQLException {
        byte[] event = row.getBytes(3);
        BatchTooLarge.unless(event != null);
        set.storedOutcomes.put(new CommandKey(row.getString(1), row.getString(2)), event);
    }

    private void readLine(ResultSet row) throws SQLException {
        BatchTooLarge.unless(++lines <= BatchTooLarge.LINES);
        WorkingSet.CartRows rows = rows(row.getString(1));
        if (!rows.stored) {
            throw new SQLException("Another batch made this cart meanwhile", BatchStore.SERIALIZATION_FAILURE);
        }
        Line line = new Line(row.getString(2), row.getInt(3), row.getBoolean(4));
        rows.cart.load(line);
        rows.storedItems.add(line.itemId());
    }

    private void readBlocked(ResultSet row) throws SQLException {
        boolean waitsForOperator = ParkedCommand.State.valueOf(row.getString(2)) == ParkedCommand.State.DEAD_LETTERED;
        set.queues.put(row.getString(1), new ParkedQueue(row.getString(1), !waitsForOperator));
    }

    private void readStock(ResultSet row) throws SQLException {
        String itemId = row.getString(1);
        set.stock.put(itemId, new WorkingSet.StockRow(itemId, new StockLevel(row.getLong(2), row.getLong(3))));
    }
}
