/** The queues of blocked carts, which keep later commands from overtaking a dead letter. */
@NullMarked
package dev.cartflow.inventory.parking;

import org.jspecify.annotations.NullMarked;
