package dev.cartflow.messaging;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Notices a consumer that has records to do and a store to do them in, and still gets nowhere. */
final class Progress {
    private final long stallNanos;
    private long mark;
    private long since = System.nanoTime();
    private volatile boolean stalled;
    private volatile @Nullable String lastTrouble;

    Progress(Duration stallAfter) {
        this.stallNanos = stallAfter.toNanos();
    }

    /** Keeps the latest thing that went wrong, as the likely cause of a stall. */
    void trouble(String what) {
        lastTrouble = what;
    }

    /**
     * Takes a reading. Only the supervisor calls it.
     *
     * @param now a number that changes whenever a record is finished
     * @param shouldMove whether there is lag and the breaker is closed; it is asked only if nothing has moved
     */
    void observe(long now, BooleanSupplier shouldMove) {
        if (now != mark) {
            lastTrouble = null;
        }
        if (now != mark || !shouldMove.getAsBoolean()) {
            mark = now;
            since = System.nanoTime();
        }
        stalled = System.nanoTime() - since >= stallNanos;
    }

    boolean isStalled() {
        return stalled;
    }

    String cause() {
        return requireNonNullElse(lastTrouble, "Not known; see the log");
    }
}
