package dev.cartflow.inventory.batch;

import dev.cartflow.contracts.Command;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import javax.sql.DataSource;
import org.springframework.jdbc.UncategorizedSQLException;

/** Runs a batch as one transaction. */
public final class BatchStore {
    static final String SERIALIZATION_FAILURE = "40001";

    /** Two batches met on a new cart, or deadlocked with someone else's transaction. */
    private static final Set<String> CONFLICTS = Set.of("23505", SERIALIZATION_FAILURE, "40P01");

    private static final int TRIES = 5;

    /**
     * The server cancels a statement that is out of time, and frees the locks of a client that has frozen. The plans
     * are made once, on tables that may still be empty, so they must not rely on those staying small.
     */
    private static final String SETTINGS = """
            SELECT set_config('statement_timeout', ?, true), set_config('idle_in_transaction_session_timeout', ?, true),
                set_config('plan_cache_mode', 'force_generic_plan', true), set_config('enable_seqscan', 'off', true),
                set_config('enable_memoize', 'off', true), set_config('jit', 'off', true)""";

    private interface Transaction<R> {
        R run(Connection connection, Script opening) throws SQLException;
    }

    private final DataSource dataSource;
    private final int timeLimitMillis;

    public BatchStore(DataSource dataSource, Duration timeLimit) {
        this.dataSource = dataSource;
        this.timeLimitMillis = (int) Math.min(timeLimit.toMillis(), Integer.MAX_VALUE / 2);
    }

    /** Locks what the commands touch, lets {@code decide} change it, and commits. {@code decide} may run again. */
    public <R> R transact(List<Command> commands, Function<WorkingSet, R> decide) {
        return inTransaction((connection, opening) -> {
            WorkingSet set = Reads.load(connection, opening, commands);
            R result = decide.apply(set);
            commit(connection, Writes.of(set));
            return result;
        });
    }

    public void canary() {
        inTransaction((connection, opening) -> {
            commit(connection, new Canary(connection).fly(opening));
            return true;
        });
    }

    /** The commit travels with the writes, which saves a round trip while the rows are locked. */
    private static void commit(Connection connection, Script writes) throws SQLException {
        if (Thread.currentThread().isInterrupted()) {
            throw new SQLException("The time limit passed before the commit", "57014");
        }
        writes.update("COMMIT");
        writes.run(connection);
    }

    private <R> R inTransaction(Transaction<R> transaction) {
        for (int tries = 1; ; tries++) {
            // The pool rolls back what is not committed, and restores the connection's settings.
            try (Connection connection = dataSource.getConnection()) {
                connection.setAutoCommit(false);
                connection.setNetworkTimeout(Runnable::run, 2 * timeLimitMillis);
                Script opening = new Script();
                opening.update(SETTINGS, Integer.toString(timeLimitMillis), Integer.toString(timeLimitMillis));
                R result = transaction.run(connection, opening);
                // It has been sent already. This only tells the pool.
                connection.commit();
                return result;
            } catch (SQLException e) {
                if (tries == TRIES || !CONFLICTS.contains(String.valueOf(e.getSQLState()))) {
                    throw new UncategorizedSQLException("batch", null, e);
                }
            }
        }
    }
}
