/** Commands, events, limits and their JSON form. */
@NullMarked
package dev.cartflow.contracts;

import org.jspecify.annotations.NullMarked;
