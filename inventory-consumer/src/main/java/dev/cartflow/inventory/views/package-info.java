/** Reads of the authoritative carts. */
@NullMarked
package dev.cartflow.inventory.views;

import org.jspecify.annotations.NullMarked;
