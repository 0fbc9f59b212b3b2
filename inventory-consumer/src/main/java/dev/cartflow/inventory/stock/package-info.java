/** Reading, counting and adjusting the stock. */
@NullMarked
package dev.cartflow.inventory.stock;

import org.jspecify.annotations.NullMarked;
