/** Carts and outcomes, as session-consumer knows them. */
@NullMarked
package dev.cartflow.producer.session;

import org.jspecify.annotations.NullMarked;
