/** The {@code cartflow} command. Each subcommand lives in the package of its feature. */
@NullMarked
package dev.cartflow.cli;

import org.jspecify.annotations.NullMarked;
