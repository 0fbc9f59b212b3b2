/** Keeps failed records, and lets an operator understand, replay or discard them. */
@NullMarked
package dev.cartflow.deadletter;

import org.jspecify.annotations.NullMarked;
