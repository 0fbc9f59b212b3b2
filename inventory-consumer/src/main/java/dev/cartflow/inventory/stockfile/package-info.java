/** Stock counts as people save them. What is clear is read; what is ambiguous is refused with its line. */
@NullMarked
package dev.cartflow.inventory.stockfile;

import org.jspecify.annotations.NullMarked;
