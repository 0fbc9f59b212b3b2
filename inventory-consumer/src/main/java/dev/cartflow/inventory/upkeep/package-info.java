/** What keeps the store small and true: expiry, pruning, rebuilding the view and the audit. */
@NullMarked
package dev.cartflow.inventory.upkeep;

import org.jspecify.annotations.NullMarked;
