/** Makes any Kafka record safe to store, compare and show. */
@NullMarked
package dev.cartflow.deadletter.records;

import org.jspecify.annotations.NullMarked;
