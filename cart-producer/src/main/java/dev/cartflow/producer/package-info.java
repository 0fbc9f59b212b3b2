/** The shop's front door: checks a request, publishes a command and answers. It holds no state that matters. */
@NullMarked
package dev.cartflow.producer;

import org.jspecify.annotations.NullMarked;
