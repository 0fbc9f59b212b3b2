/** The data folder, through which subcommands find the local stack. */
@NullMarked
package dev.cartflow.cli.folder;

import org.jspecify.annotations.NullMarked;
