/** Reads dead-letter topics and receipts into the store. */
@NullMarked
package dev.cartflow.deadletter.intake;

import org.jspecify.annotations.NullMarked;
