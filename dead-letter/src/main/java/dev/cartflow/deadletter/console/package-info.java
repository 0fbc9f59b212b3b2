/** Serves the console's static files. */
@NullMarked
package dev.cartflow.deadletter.console;

import org.jspecify.annotations.NullMarked;
