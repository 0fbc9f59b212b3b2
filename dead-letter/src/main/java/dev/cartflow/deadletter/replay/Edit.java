package dev.cartflow.deadletter.replay;

import org.jspecify.annotations.Nullable;

/**
 * What to send in place of the value that failed last.
 *
 * @param value the new value, or null for the record's original one
 */
@SuppressWarnings("ArrayRecordComponent")
record Edit(byte @Nullable [] value) {}
