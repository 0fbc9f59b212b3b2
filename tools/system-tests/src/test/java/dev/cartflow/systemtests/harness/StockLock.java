package dev.cartflow.systemtests.harness;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;

/** Someone else's transaction, which holds an item's row until it is closed. */
public final class StockLock implements AutoCloseable {
    private final Stack stack;
    private final Connection connection;

    public StockLock(Stack stack, String itemId) throws SQLException {
        this(stack, itemId, "SELECT 1 FROM inventory.stock WHERE item_id = ? FOR UPDATE");
    }

    /** The row is a new one, as in an import that has not committed. */
    public static StockLock adding(Stack stack, String itemId) throws SQLException {
        return new StockLock(stack, itemId, "INSERT INTO inventory.stock (item_id, on_hand) VALUES (?, 0)");
    }

    private StockLock(Stack stack, String itemId, String statement) throws SQLException {
        this.stack = stack;
        connection = stack.dataSource().getConnection();
        connection.setAutoCommit(false);
        try (PreparedStatement lock = connection.prepareStatement(statement)) {
            lock.setString(1, itemId);
            lock.execute();
        }
    }

    public List<String> waitingStatements() {
        return stack.sql()
                .sql("SELECT pid || ' since ' || query_start FROM pg_stat_activity WHERE wait_event_type = 'Lock'")
                .query(String.class)
                .list();
    }

    @Override
    public void close() throws SQLException {
        connection.close();
    }
}
