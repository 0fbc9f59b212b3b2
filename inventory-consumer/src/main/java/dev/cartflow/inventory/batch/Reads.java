package dev.cartflow.inventory.batch;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.OrderStatus;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.PlacedOrder;
import dev.cartflow.inventory.carts.StockLevel;
import dev.cartflow.inventory.stock.PendingCounts;
import dev.cartflow.postgres.BatchTooLarge;
import dev.cartflow.postgres.Script;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Reads what a batch needs. It locks the carts and then, if asked to, the stock, each in id order.
 * Look-ups are lateral subqueries, whose plan stays an index probe per key whatever the statistics say.
 */
public final class Reads {
    /** The most lines that a batch may read. A single command stays far below this. */
    private static final int MAX_LINES = 50_000;

    /** A line's key, or null once the keys so far would take as much heap as {@link #MAX_LINES} plain lines may. */
    private static final String KEY = "CASE WHEN sum(octet_length(l.item_id)) OVER (ROWS UNBOUNDED PRECEDING) <= "
            + MAX_LINES * Limits.ITEM_ID_BYTES + " THEN l.item_id END";

    /** Query plans are cached, perhaps while the tables are empty, so they must not assume small tables. */
    private static final String PLANS = """
            SELECT set_config('plan_cache_mode', 'force_generic_plan', true), set_config('enable_seqscan', 'off', true),
                set_config('enable_memoize', 'off', true), set_config('jit', 'off', true)""";

    private static final String SERIALIZATION_FAILURE = "40001";

    private static final String CARTS = """
            SELECT cart_id, version, line_count, held_lines, (date_part('epoch', changed_at) * 1000)::bigint,
                (date_part('epoch', coalesce(held_since, changed_at)) * 1000)::bigint
            FROM inventory.carts WHERE cart_id = ANY (?::text[]) ORDER BY cart_id FOR NO KEY UPDATE""";

    private static final String LINES_OF_ITEMS = """
            SELECT k.cart_id, %s, l.quantity, l.held
            FROM unnest(?::text[], ?::text[]) k (cart_id, item_id),
                LATERAL (SELECT item_id, quantity, held FROM inventory.cart_lines
                         WHERE cart_id = k.cart_id AND item_id >= k.item_id AND item_id < k.item_id || chr(2) OFFSET 0) l
            LIMIT %d""".formatted(KEY, MAX_LINES + 1);

    private static final String ALL_LINES =
            "SELECT cart_id, %s, quantity, held FROM inventory.cart_lines l WHERE cart_id = ANY (?::text[]) LIMIT %d"
                    .formatted(KEY, MAX_LINES + 1);

    private static final String ITEMS =
            "?::text[] || ARRAY(SELECT inventory.item_of(item_id) FROM inventory.cart_lines WHERE cart_id = ANY (?::text[]) LIMIT "
                    + MAX_LINES + ")";

    private static final String ORDER_LINES = """
            SELECT order_id, %s, l.quantity, l.cancelled, cart_id, status, confirm_by,
                coalesce(held_since, placed_at), counted
            FROM inventory.orders, unnest(item_ids, quantities, cancelled) l (item_id, quantity, cancelled)
            WHERE order_id = ANY (?::text[]) LIMIT %d""".formatted(KEY, MAX_LINES + 1);

    private static final StockReads STOCK = StockReads.of(ITEMS);
    private static final StockReads STOCK_WITH_ORDERS = StockReads.of(ITEMS
            + " || ARRAY(SELECT inventory.item_of(unnest(item_ids)) FROM inventory.orders WHERE order_id = ANY (?::text[]) LIMIT "
            + MAX_LINES + ")");

    /** A catch-up may read an item's first sale before the stock change that added the item. */
    private static final String MISSING_STOCK = """
        INSERT INTO inventory.stock (item_id, on_hand) SELECT item_id, 0 FROM unnest(?::text[]) item_id ORDER BY 1
        ON CONFLICT DO NOTHING""";

    /**
     * A batch that locks the stock creates its carts first. Otherwise it might wait to create a cart that another batch has
     * created, while that one waits for the stock.
     */
    private static final String MISSING_CARTS = """
            INSERT INTO inventory.carts (cart_id, version, line_count, held_lines, changed_at)
            SELECT cart_id, 0, 0, 0, to_timestamp(0) FROM unnest(?::text[]) k (cart_id)
            WHERE (SELECT true FROM inventory.carts WHERE cart_id = k.cart_id) IS NULL ORDER BY cart_id COLLATE "C"
            RETURNING cart_id""";

    private static final String NOW = "SELECT floor(date_part('epoch', clock_timestamp()) * 1000)::bigint";

    private record CartItem(String cartId, String itemId) implements Comparable<CartItem> {
        @Override
        public int compareTo(CartItem other) {
            int byCart = cartId.compareTo(other.cartId);
            return byCart != 0 ? byCart : itemId.compareTo(other.itemId);
        }
    }

    /** With the rows locked, the counts that a large import has pending are copied too. */
    private record StockReads(List<String> unlocked, List<String> locked) {
        static StockReads of(String items) {
            String select =
                    "SELECT " + PendingCounts.LEVEL + " FROM inventory.stock WHERE item_id = ANY (" + items + ")";
            return new StockReads(
                    List.of(select),
                    List.of(select + " ORDER BY item_id FOR NO KEY UPDATE", PendingCounts.copy(items)));
        }
    }

    private final WorkingSet set = new WorkingSet();
    private final List<CartItem> someLines = new ArrayList<>();
    private final Set<String> wholeCarts = new HashSet<>();
    private final Set<String> items = new HashSet<>();
    private final Set<String> orders = new HashSet<>();
    private int lines;

    private Reads(boolean lockStock) {
        set.stockIsLocked = lockStock;
    }

    /** The set is filled once both scripts have run. */
    public static WorkingSet of(List<Command> commands, boolean lockStock, Script locks, Script reads) {
        Reads needed = new Reads(lockStock);
        commands.forEach(needed::include);
        needed.lockCarts(locks);
        if (lockStock) {
            needed.createCarts(locks);
        }
        return needed.read(reads);
    }

    /** Like {@link #of}, for events that a catch-up applies again. */
    static WorkingSet ofEvents(Collection<CartEvent> events, Script script) {
        Reads needed = new Reads(true);
        events.forEach(needed::include);
        script.update(MISSING_STOCK, (Object) needed.items.toArray(String[]::new));
        needed.lockCarts(script);
        return needed.read(script);
    }

    private void include(Command command) {
        set.include(command.cartId()).commanded |= command.type() != CommandType.REPUBLISH_CART;
        if (command.action() instanceof Action.OnItem onItem) {
            includeItem(command.cartId(), onItem.itemId());
        } else if (command.action() instanceof Action.AddItems bundle) {
            bundle.lines().forEach(line -> includeItem(command.cartId(), line.itemId()));
        } else if (Cart.needsAllLines(command.action())) {
            includeWhole(command.cartId());
        }
        if (command.action() instanceof Action.MergeCart merge) {
            includeWhole(merge.fromCartId());
        } else if (command.action() instanceof Action.OnOrder onOrder) {
            orders.add(onOrder.orderId());
        }
    }

    private void include(CartEvent event) {
        set.include(event.cartId()).commanded = true;
        event.lines().forEach(line -> includeItem(event.cartId(), line.itemId()));
        if (event.reset()) {
            includeWhole(event.cartId());
        }
        if (event.merge() != null) {
            includeWhole(event.merge().fromCartId());
        }
        if (event.order() != null) {
            includeOrder(event.order().orderId(), event.order().lines());
        }
        if (event.cancellation() != null) {
            includeOrder(event.cancellation().orderId(), event.cancellation().lines());
        }
        if (event.orderChange() != null) {
            includeOrder(event.orderChange().orderId(), event.orderChange().lines());
        }
    }

    private void includeItem(String cartId, String itemId) {
        someLines.add(new CartItem(cartId, itemId));
        items.add(itemId);
    }

    private void includeWhole(String cartId) {
        set.include(cartId);
        wholeCarts.add(cartId);
    }

    private void includeOrder(String orderId, List<Order.Item> sold) {
        orders.add(orderId);
        sold.forEach(line -> items.add(line.itemId()));
    }

    private void lockCarts(Script script) {
        script.update(PLANS);
        script.query(CARTS, this::readCart, (Object) set.carts.keySet().toArray(String[]::new));
    }

    private void createCarts(Script script) {
        Object commanded = set.carts.values().stream()
                .filter(rows -> rows.commanded)
                .map(rows -> rows.cart.id())
                .toArray(String[]::new);
        script.query(MISSING_CARTS, row -> set.rows(row.getString(1)).stored = true, commanded);
    }

    private WorkingSet read(Script script) {
        // In the index's order, which keeps its pages in the CPU's cache.
        List<CartItem> probes = someLines.stream()
                .filter(line -> !wholeCarts.contains(line.cartId()))
                .sorted()
                .distinct()
                .toList();
        Object wholeCartIds = wholeCarts.toArray(String[]::new);
        if (!probes.isEmpty()) {
            script.query(
                    LINES_OF_ITEMS,
                    this::readLine,
                    Script.texts(probes, CartItem::cartId),
                    Script.texts(probes, CartItem::itemId));
        }
        if (!wholeCarts.isEmpty()) {
            script.query(ALL_LINES, this::readLine, wholeCartIds);
        }
        Object itemIds = items.toArray(String[]::new);
        if (orders.isEmpty()) {
            readStock(script, STOCK, itemIds, wholeCartIds);
        } else {
            Object orderIds = orders.toArray(String[]::new);
            script.query(ORDER_LINES, this::readOrderLine, orderIds);
            readStock(script, STOCK_WITH_ORDERS, itemIds, wholeCartIds, orderIds);
        }
        script.query(NOW, row -> set.now = Instant.ofEpochMilli(row.getLong(1)));
        return set;
    }

    private void readCart(ResultSet row) throws SQLException {
        Cart cart = new Cart(
                row.getString(1),
                row.getLong(2),
                row.getInt(3),
                row.getInt(4),
                Instant.ofEpochMilli(row.getLong(5)),
                Instant.ofEpochMilli(row.getLong(6)));
        WorkingSet.CartRows rows = set.rows(cart.id());
        rows.cart = cart;
        rows.stored = true;
    }

    private void readLine(ResultSet row) throws SQLException {
        String key = readKey(row);
        WorkingSet.CartRows rows = set.rows(row.getString(1));
        if (!rows.stored) {
            throw new SQLException("Another batch created this cart meanwhile", SERIALIZATION_FAILURE);
        }
        rows.cart.load(Line.ofKey(key, row.getInt(3), row.getBoolean(4)));
        rows.storedLines.add(key);
    }

    private void readOrderLine(ResultSet row) throws SQLException {
        String key = readKey(row);
        PlacedOrder order = set.orders.get(row.getString(1));
        if (order == null) {
            OffsetDateTime confirmBy = row.getObject(7, OffsetDateTime.class);
            order = new PlacedOrder(
                    row.getString(1),
                    row.getString(5),
                    OrderStatus.valueOf(row.getString(6)),
                    confirmBy == null ? null : confirmBy.toInstant(),
                    new ArrayList<>(),
                    new HashMap<>(),
                    row.getObject(8, OffsetDateTime.class).toInstant(),
                    row.getBoolean(9));
            set.orders.put(order.orderId(), order);
        }
        order.lines().add(Order.Item.ofKey(key, row.getInt(3)));
        if (row.getInt(4) > 0) {
            order.cancelled().put(key, row.getInt(4));
        }
    }

    private String readKey(ResultSet row) throws SQLException {
        String key = row.getString(2);
        BatchTooLarge.unless(key != null && ++lines <= MAX_LINES);
        return key;
    }

    private void readStock(Script script, StockReads queries, Object... parameters) {
        (set.stockIsLocked ? queries.locked() : queries.unlocked())
                .forEach(query -> script.query(query, this::readStock, parameters));
    }

    private void readStock(ResultSet row) throws SQLException {
        String itemId = row.getString(1);
        StockLevel level = new StockLevel(
                row.getLong(2), row.getLong(3), row.getObject(4, Integer.class), row.getBoolean(5), row.getBoolean(6));
        set.stock.put(itemId, new StockRow(itemId, level));
    }
}
