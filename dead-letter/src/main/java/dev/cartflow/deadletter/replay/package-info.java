/**
 * Replays and discards. A request only writes a job and its outbox rows; {@code Sender} does the sending. Locks are
 * always taken in one order: letters by id, then their outbox rows, then the job.
 */
@NullMarked
package dev.cartflow.deadletter.replay;

import org.jspecify.annotations.NullMarked;
