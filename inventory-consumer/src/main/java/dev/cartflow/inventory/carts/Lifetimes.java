package dev.cartflow.inventory.carts;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * When a cart's holds are freed, and its lines are dropped.
 *
 * @param hold from the cart's last change
 * @param holdMax from when it began to hold stock, however often it has changed since
 * @param idle from its last change
 */
public record Lifetimes(Duration hold, @Nullable Duration holdMax, Duration idle) {
    boolean holdsAreOver(Cart cart, Instant now) {
        return hasPassed(hold, cart.changedAt(), now) || isPastHoldMax(cart.heldSince(), now);
    }

    boolean isPastHoldMax(@Nullable Instant heldSince, Instant now) {
        return holdMax != null && heldSince != null && hasPassed(holdMax, heldSince, now);
    }

    boolean isIdle(Cart cart, Instant now) {
        return cart.heldLines() == 0 && hasPassed(idle, cart.changedAt(), now);
    }

    private static boolean hasPassed(Duration time, Instant since, Instant now) {
        return !since.plus(time).isAfter(now);
    }
}
