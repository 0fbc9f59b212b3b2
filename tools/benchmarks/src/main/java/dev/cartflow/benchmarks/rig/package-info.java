/** The servers and the processes of each side. */
@NullMarked
package dev.cartflow.benchmarks.rig;

import org.jspecify.annotations.NullMarked;
