/** What every subcommand shares: options, input, safe output and failures. */
@NullMarked
package dev.cartflow.cli.command;

import org.jspecify.annotations.NullMarked;
