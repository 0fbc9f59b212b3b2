/** Fault injection for services that run in this JVM. None of it is in a service's jar. */
@NullMarked
package dev.cartflow.cli.faults;

import org.jspecify.annotations.NullMarked;
