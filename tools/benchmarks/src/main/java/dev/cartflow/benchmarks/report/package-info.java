/** The figures of a run, the targets they are held against, and how they are shown. */
@NullMarked
package dev.cartflow.benchmarks.report;

import org.jspecify.annotations.NullMarked;
