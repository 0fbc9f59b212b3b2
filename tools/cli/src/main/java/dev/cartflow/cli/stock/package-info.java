/** Shows and sets stock. */
@NullMarked
package dev.cartflow.cli.stock;

import org.jspecify.annotations.NullMarked;
