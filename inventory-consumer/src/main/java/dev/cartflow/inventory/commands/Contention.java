package dev.cartflow.inventory.commands;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Says when batches lock their stock before they decide. They do for a while after a conflict, so that the retry cannot
 * lose to another batch, and conflicts waste at most a fifth of the time.
 */
final class Contention {
    private static final int LOCKING_PER_LOST = 4;

    private final AtomicLong lockUntil = new AtomicLong(System.nanoTime());

    boolean locksFirst() {
        return System.nanoTime() - lockUntil.get() < 0;
    }

    /** @param begun the {@link System#nanoTime} at which the failed transaction began */
    void conflicted(long begun) {
        long now = System.nanoTime();
        lockUntil.accumulateAndGet(
                now + LOCKING_PER_LOST * (now - begun), (one, other) -> one - other > 0 ? one : other);
    }
}
