package dev.cartflow.postgres;

import dev.cartflow.messaging.Delivery;
import dev.cartflow.messaging.Effects;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The low-level way to process a batch: it sees every {@link Turn}, and its SQL is sent with the inbox's in two round
 * trips. {@link Inbox.Builder#eachRecord} and {@link Inbox.Builder#eachBatch} are simpler.
 */
public interface Work<T> {
    interface Batch<T> {
        /** Processes the turns in order, and adds the statements that store the results to {@code writes}. */
        void take(List<Turn<T>> turns, Script writes);

        /** Adds statements that run after the inbox's own, just before the commit. Change rows that batches share here. */
        default void finish(Script writes) {}

        /** The transaction has committed. What this adds to {@code effects} is published before the batch's outcomes. */
        default void publishFirst(Effects effects) {}

        default void committed(int duplicates, int skipped) {}

        /** The transaction failed with a unique violation, serialization failure or deadlock, and is about to run again. */
        default void conflicted() {}
    }

    /**
     * Called at the start of each transaction, and again when a conflicting transaction is retried.
     *
     * @param applying false if no turn will be {@code APPLY} or {@code ASIDE}, so that nothing need be read for them
     * @param locks add the statements that lock the batch's keys; they run first
     * @param reads add the work's queries; they run after the inbox's own
     */
    Batch<T> begin(List<Delivery<Keyed<T>>> batch, boolean applying, Script locks, Script reads);

    /** Runs a synthetic record through the same statements as a real one. The transaction is rolled back. */
    void canary(Connection connection) throws SQLException;

    /** Publishes an outcome or an announcement. */
    void publish(Delivery<Keyed<T>> cause, byte[] message, Effects effects);

    /** The JSON that a replay's receipt carries for this message, or null for the status alone. */
    default byte @Nullable [] receipt(byte[] message) {
        return null;
    }

    /** True sends COMMIT with the writes. That saves a round trip, but precedes Spring's flush and listeners. */
    default boolean commitsWithItsWrites() {
        return false;
    }

    /** False if the dead-letter service learns in some other way how many records are parked. */
    default boolean reportsParked() {
        return true;
    }
}
