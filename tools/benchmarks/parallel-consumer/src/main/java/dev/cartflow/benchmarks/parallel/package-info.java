/** The side that needs Confluent's Parallel Consumer. */
@NullMarked
package dev.cartflow.benchmarks.parallel;

import org.jspecify.annotations.NullMarked;
