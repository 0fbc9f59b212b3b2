/** Lists, groups and shows letters. */
@NullMarked
package dev.cartflow.deadletter.letters;

import org.jspecify.annotations.NullMarked;
