package dev.cartflow.inventory.batch;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Order;
import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.carts.PlacedOrder;
import dev.cartflow.postgres.Script;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;

/** A synthetic cart that runs every SQL statement that real commands use. The inbox rolls it back. */
public final class CanaryCart {
    private final String id = "cartflow:canary:" + UUID.randomUUID();
    private final String kept = id + 'k';
    private final String removed = id + 'r';
    private final String orderId = id + 'o';
    private final Connection connection;
    private final boolean lockStock;

    public CanaryCart(Connection connection, boolean lockStock) {
        this.connection = connection;
        this.lockStock = lockStock;
    }

    public void run() throws SQLException {
        Script stock = new Script();
        stock.update("INSERT INTO inventory.stock (item_id, on_hand) VALUES (?, 9), (?, 9)", kept, removed);
        stock.run(connection);
        List<Action> onItems = List.of(new Action.AddItem(kept, 1), new Action.AddItem(removed, 1));
        Decision.StockMove hold = new Decision.StockMove(kept, 1, 0);
        batch(onItems, set -> change(set, List.of(new Line(kept, 1, true), new Line(removed, 1, true)), hold));
        batch(onItems, set -> {
            change(set, List.of(new Line(kept, 2, true), new Line(removed, 0, false)), hold);
            set.putOffSweeping(Command.upkeep(id, CommandType.EXPIRE_HOLDS));
        });
        batch(List.of(new Action.OnCart(CommandType.CHECKOUT)), set -> {
            change(set, List.of(), new Decision.StockMove(kept, -2, 2));
            set.place(id, new Order(orderId, List.of(new Order.Item(kept, 2)), Instant.now()), null, Instant.now());
        });
        Action expiry = new Action.OnOrder(CommandType.EXPIRE_ORDER, orderId);
        batch(List.of(expiry), set -> {
            List<Order.Item> all = List.of(new Order.Item(kept, 2));
            PlacedOrder cancelled = requireNonNull(set.order(orderId)).without(all);
            set.apply(set.cart(id), new Decision.OrderMoved(cancelled, all, true, Decision.Intake.NONE), Instant.now());
            set.putOffSweeping(Command.upkeep(id, expiry));
        });
    }

    private void batch(List<Action> actions, Consumer<WorkingSet> work) throws SQLException {
        Script reads = new Script();
        WorkingSet set = Reads.of(
                actions.stream().map(action -> new Command(id, id, action)).toList(), lockStock, reads, reads);
        reads.run(connection);
        work.accept(set);
        Script writes = new Script();
        Writes.add(set, writes);
        StockWrites.add(set, writes);
        writes.run(connection);
    }

    /** With no lines, the cart is emptied. */
    private void change(WorkingSet set, List<Line> lines, Decision.StockMove move) {
        set.apply(set.cart(id), new Decision.Changed(lines, lines.isEmpty(), List.of(move), true), Instant.now());
    }
}
