/** One transaction per batch: lock and read in one round trip, decide in memory, write in another. */
@NullMarked
package dev.cartflow.inventory.batch;

import org.jspecify.annotations.NullMarked;
