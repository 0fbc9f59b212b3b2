/** The traffic, how it is timed, and the checks without which a round does not count. */
@NullMarked
package dev.cartflow.benchmarks.load;

import org.jspecify.annotations.NullMarked;
