/** Consumes the events topic. */
@NullMarked
package dev.cartflow.session.events;

import org.jspecify.annotations.NullMarked;
