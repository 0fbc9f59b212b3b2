/** Consumes the commands topic. */
@NullMarked
package dev.cartflow.inventory.commands;

import org.jspecify.annotations.NullMarked;
