/** Dead letters on the command line. */
@NullMarked
package dev.cartflow.cli.letters;

import org.jspecify.annotations.NullMarked;
