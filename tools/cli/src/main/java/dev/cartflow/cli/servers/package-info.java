/** Real Kafka, PostgreSQL, Redis and Zipkin on loopback, from Maven artifacts, each as a child process. */
@NullMarked
package dev.cartflow.cli.servers;

import org.jspecify.annotations.NullMarked;
