/** Measures Cartflow beside the usual ways to consume, from outside, on the same servers. */
@NullMarked
package dev.cartflow.benchmarks;

import org.jspecify.annotations.NullMarked;
