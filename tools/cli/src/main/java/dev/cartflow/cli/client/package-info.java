/** Finds the services, local or remote, and calls them. */
@NullMarked
package dev.cartflow.cli.client;

import org.jspecify.annotations.NullMarked;
