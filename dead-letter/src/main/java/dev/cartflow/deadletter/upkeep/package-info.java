/** Periodic work: pruning, giving up on receipts, and counting. */
@NullMarked
package dev.cartflow.deadletter.upkeep;

import org.jspecify.annotations.NullMarked;
