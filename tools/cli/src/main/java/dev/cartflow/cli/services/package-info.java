/** Runs the four services in this JVM. */
@NullMarked
package dev.cartflow.cli.services;

import org.jspecify.annotations.NullMarked;
