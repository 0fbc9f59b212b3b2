/** Sends each cart-producer the outcomes that its requests wait for, over one lasting answer. */
@NullMarked
package dev.cartflow.session.stream;

import org.jspecify.annotations.NullMarked;
