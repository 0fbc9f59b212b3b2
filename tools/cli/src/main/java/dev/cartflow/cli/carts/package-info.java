/** Shows carts, and checks and rebuilds their fast view. */
@NullMarked
package dev.cartflow.cli.carts;

import org.jspecify.annotations.NullMarked;
