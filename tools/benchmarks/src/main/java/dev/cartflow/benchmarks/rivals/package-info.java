/**
 * The other ways to consume. Each runs inside the real service in place of its consumer, so it has the same rules,
 * tables, routes and tracing, and only the consuming differs.
 */
@NullMarked
package dev.cartflow.benchmarks.rivals;

import org.jspecify.annotations.NullMarked;
