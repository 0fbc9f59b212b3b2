/** Accepts commands, one or many, and puts them on the topic. */
@NullMarked
package dev.cartflow.producer.commands;

import org.jspecify.annotations.NullMarked;
