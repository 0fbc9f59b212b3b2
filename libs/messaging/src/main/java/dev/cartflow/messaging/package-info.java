/**
 * The one resilient consumer and publisher. A service implements {@link dev.cartflow.messaging.BatchHandler} and
 * passes it to {@link dev.cartflow.messaging.Consumers}.
 */
@NullMarked
package dev.cartflow.messaging;

import org.jspecify.annotations.NullMarked;
