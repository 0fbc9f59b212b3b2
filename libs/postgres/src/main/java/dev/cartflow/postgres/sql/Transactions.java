package dev.cartflow.postgres.sql;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.postgres.Script;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.jdbc.UncategorizedSQLException;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DataSourceUtils;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionException;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.support.DefaultTransactionDefinition;

/** Runs the library's transactions through Spring, so that the application's own SQL joins them. */
public final class Transactions {
    private static final Logger log = LoggerFactory.getLogger(Transactions.class);

    /** Retried: a unique violation when two batches insert the same row, a serialization failure, a deadlock. */
    private static final Set<String> CONFLICTS = Set.of("23505", "40001", "40P01");

    private static final int TRIES = 5;
    private static final Duration USUAL_LIMIT = Duration.ofSeconds(5);
    private static final Duration QUERY_LIMIT = Duration.ofSeconds(30);

    /** The timeouts, and a rollback, must not reach a transaction of the caller. */
    private static final TransactionDefinition OWN_TRANSACTION =
            new DefaultTransactionDefinition(TransactionDefinition.PROPAGATION_REQUIRES_NEW);

    public interface Body<R> {
        /** {@code opening} sets the timeouts, and must be run before any other statement. */
        R run(Connection connection, Script opening) throws SQLException;
    }

    public interface Rehearsal {
        void run(Connection connection) throws SQLException;
    }

    private final DataSource dataSource;
    private final boolean managerIsGiven;
    private final boolean limitIsGiven;
    private volatile PlatformTransactionManager manager;
    private volatile Duration timeLimit;
    private volatile @Nullable OwnTables toCreate;

    /** A null manager or time limit is a default, until {@link #adopt} replaces it. */
    public Transactions(
            DataSource dataSource,
            @Nullable PlatformTransactionManager manager,
            @Nullable Duration timeLimit,
            @Nullable OwnTables toCreate) {
        this.dataSource = dataSource;
        this.managerIsGiven = manager != null;
        this.limitIsGiven = timeLimit != null;
        this.manager = manager == null ? new DataSourceTransactionManager(dataSource) : manager;
        this.timeLimit = requireNonNullElse(timeLimit, USUAL_LIMIT);
        this.toCreate = toCreate;
        Pools.requirePostgres(dataSource);
    }

    /** Takes the application's transaction manager and time limit, unless the caller gave its own. */
    public void adopt(ObjectProvider<PlatformTransactionManager> managers, Optional<Duration> limit) {
        if (!managerIsGiven) {
            TransactionManagers.of(dataSource, managers).ifPresent(found -> manager = found);
        }
        if (!limitIsGiven) {
            limit.ifPresent(found -> timeLimit = found);
        }
    }

    /** The body may run more than once. */
    public <R> R run(Body<R> body) {
        createTables();
        for (int tries = 1; ; tries++) {
            try {
                return once(timeLimit, true, body);
            } catch (RuntimeException e) {
                if (tries == TRIES || !isConflict(e)) {
                    throw e;
                }
            }
        }
    }

    private static boolean isConflict(RuntimeException failure) {
        return failure instanceof OptimisticLockingFailureException
                || (NestedExceptionUtils.getMostSpecificCause(failure) instanceof SQLException cause
                        && CONFLICTS.contains(String.valueOf(cause.getSQLState())));
    }

    /** For background and admin queries, which get a longer timeout because no record waits for them. */
    public <R> R query(Function<JdbcClient, R> query) {
        createTables();
        return once(QUERY_LIMIT, true, (connection, opening) -> {
            opening.run(connection);
            return query.apply(JdbcClient.create(dataSource));
        });
    }

    /** Runs the statements, checks deferred constraints as a commit would, and rolls back. */
    public void rehearse(Rehearsal rehearsal) {
        once(timeLimit, false, (connection, opening) -> {
            opening.run(connection);
            rehearsal.run(connection);
            PersistenceContexts.flushAndClear();
            Script checks = new Script();
            checks.update("SET CONSTRAINTS ALL IMMEDIATE");
            checks.run(connection);
            return true;
        });
    }

    /** Sending the commit with the writes saves a round trip while rows are locked. */
    public static void finish(Connection connection, Script writes, boolean commit) throws SQLException {
        if (Thread.currentThread().isInterrupted()) {
            throw new SQLException("The time limit passed before the commit", "57014");
        }
        if (commit) {
            writes.update("COMMIT");
        }
        writes.run(connection);
    }

    /** Fails the application's start if the tables can never be created. An outage only postpones their creation. */
    public void createTablesAtStart() {
        try {
            createTables();
        } catch (DataAccessException | TransactionException e) {
            log.warn(
                    "The tables will be created once PostgreSQL responds: {}",
                    NestedExceptionUtils.getMostSpecificCause(e).toString());
        }
    }

    public void createTables() {
        OwnTables tables = toCreate;
        if (tables != null) {
            once(QUERY_LIMIT, true, (connection, opening) -> {
                tables.create(connection, opening);
                return true;
            });
            toCreate = null;
        }
    }

    private <R> R once(Duration limit, boolean commit, Body<R> body) {
        int millis = (int) Math.min(limit.toMillis(), Integer.MAX_VALUE / 2);
        TransactionStatus status = manager.getTransaction(OWN_TRANSACTION);
        R result;
        try {
            Connection connection = DataSourceUtils.getConnection(dataSource);
            if (connection.getAutoCommit()) {
                DataSourceUtils.releaseConnection(connection, dataSource);
                throw new OwnTables.Unusable(
                        "The transaction manager " + manager.getClass().getSimpleName()
                                + " does not manage the inbox's data source. Pass the builder one that does, or none");
            }
            // A pool restores this when it gets the connection back.
            connection.setNetworkTimeout(Runnable::run, 2 * millis);
            Script opening = new Script();
            opening.update(timeouts(millis));
            result = body.run(connection, opening);
        } catch (SQLException e) {
            rollBack(status, e);
            throw new UncategorizedSQLException("batch", null, e);
        } catch (Throwable e) {
            // A listener, or work that is written in Kotlin, may throw a checked exception too.
            rollBack(status, e);
            throw e;
        }
        if (commit) {
            manager.commit(status);
        } else {
            manager.rollback(status);
        }
        return result;
    }

    /**
     * The server cancels a statement that times out, and frees the locks of a client that has frozen. The statement has no
     * parameters, so that its plan is cached in any {@code plan_cache_mode}.
     */
    private static String timeouts(int millis) {
        return "SELECT set_config('statement_timeout', '" + millis + "', true),"
                + " set_config('idle_in_transaction_session_timeout', '" + millis + "', true)";
    }

    /** On a lost connection the rollback fails too, which must not hide the original cause. */
    private void rollBack(TransactionStatus status, Throwable cause) {
        try {
            manager.rollback(status);
        } catch (RuntimeException e) {
            cause.addSuppressed(e);
        }
    }
}
