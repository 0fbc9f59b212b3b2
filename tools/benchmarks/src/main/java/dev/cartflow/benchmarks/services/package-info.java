/** The HTTP services that a shopper's path is measured against. */
@NullMarked
package dev.cartflow.benchmarks.services;

import org.jspecify.annotations.NullMarked;
