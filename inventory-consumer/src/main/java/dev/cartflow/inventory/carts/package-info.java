/** The rules of carts and holds. Nothing here knows Spring, SQL, Kafka or a clock. */
@NullMarked
package dev.cartflow.inventory.carts;

import org.jspecify.annotations.NullMarked;
