package dev.cartflow.inventory.batch;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Line;
import dev.cartflow.inventory.carts.Decision;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;

/** A made-up cart that takes every statement that real work takes, and leaves no row behind. */
final class Canary {
    private final String id = "cartflow:canary:" + UUID.randomUUID();
    private final String kept = id + 'k';
    private final String removed = id + 'r';
    private final Connection connection;

    Canary(Connection connection) {
        this.connection = connection;
    }

    /** Returns the statements that remove its rows. */
    Script fly(Script opening) throws SQLException {
        for (String item : List.of(kept, removed)) {
            opening.update("INSERT INTO inventory.stock (item_id, on_hand) VALUES (?, 9)", item);
        }
        List<Action> onItems = List.of(new Action.AddItem(kept, 1), new Action.AddItem(removed, 1));
        batch(opening, onItems, set -> {
            change(
                    set,
                    List.of(new Line(kept, 1, true), new Line(removed, 1, true)),
                    new Decision.StockMove(kept, 1, 0));
            set.recordOutcome(new CommandKey(id, id), new byte[0]);
            set.openQueue(id).park(id, new byte[0], null);
        });
        batch(new Script(), onItems, set -> {
            change(
                    set,
                    List.of(new Line(kept, 2, true), new Line(removed, 0, false)),
                    new Decision.StockMove(kept, 1, 0));
            set.openQueue(id).settle(id);
            set.putOffSweeping(id);
        });
        batch(
                new Script(),
                List.of(new Action.OnCart(CommandType.CHECKOUT)),
                set -> change(set, List.of(), new Decision.StockMove(kept, -2, 2)));
        Script removal = new Script();
        for (String table : List.of("carts", "outcomes", "parked_commands")) {
            removal.update("DELETE FROM inventory." + table + " WHERE cart_id = ?", id);
        }
        removal.update("DELETE FROM inventory.stock WHERE item_id IN (?, ?)", kept, removed);
        return removal;
    }

    private void batch(Script opening, List<Action> actions, Consumer<WorkingSet> work) throws SQLException {
        WorkingSet set = Reads.load(
                connection,
                opening,
                actions.stream().map(action -> new Command(id, id, action)).toList());
        work.accept(set);
        Writes.of(set).run(connection);
    }

    /** With no lines, the cart is emptied. */
    private void change(WorkingSet set, List<Line> lines, Decision.StockMove move) {
        set.apply(set.cart(id), new Decision.Changed(lines, lines.isEmpty(), List.of(move), true), Instant.now());
    }
}
