/** Sends commands from a file or a generator, and tallies what became of them. */
@NullMarked
package dev.cartflow.cli.publish;

import org.jspecify.annotations.NullMarked;
