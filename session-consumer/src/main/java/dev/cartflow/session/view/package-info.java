/** The layout of carts and outcomes in Redis. */
@NullMarked
package dev.cartflow.session.view;

import org.jspecify.annotations.NullMarked;
