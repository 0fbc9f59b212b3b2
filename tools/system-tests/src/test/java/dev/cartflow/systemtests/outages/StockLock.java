package dev.cartflow.systemtests.outages;

import dev.cartflow.systemtests.harness.Stack;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;

/** Someone else's transaction, which holds an item's row until it is closed. */
final class StockLock implements AutoCloseable {
    private final Stack stack;
    private final Connection connection;

    StockLock(Stack stack, String itemId) throws SQLException {
        this.stack = stack;
        connection = stack.dataSource().getConnection();
        connection.setAutoCommit(false);
        try (PreparedStatement lock =
                connection.prepareStatement("SELECT 1 FROM inventory.stock WHERE item_id = ? FOR UPDATE")) {
            lock.setString(1, itemId);
            lock.execute();
        }
    }

    List<String> waitingStatements() {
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
