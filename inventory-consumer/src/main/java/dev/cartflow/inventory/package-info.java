/** Decides each command. The source of truth for carts, holds and stock. */
@NullMarked
package dev.cartflow.inventory;

import org.jspecify.annotations.NullMarked;
