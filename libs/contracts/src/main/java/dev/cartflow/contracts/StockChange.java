package dev.cartflow.contracts;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A change to an item's count or settings that no cart command made: an import or an adjustment.
 *
 * @param version counts the item's changes; a rejected adjustment leaves it as it is
 * @param delta what was added to {@code onHand - owed}, which is 0 for a rejected adjustment
 * @param received the sum of the item's deltas so far
 * @param onHand after the change, as are the other counts and the settings
 */
public record StockChange(
        String itemId,
        long version,
        long delta,
        long received,
        long onHand,
        long reserved,
        long pending,
        long owed,
        @Nullable Integer maxPerCart,
        boolean allowBackorder,
        boolean forSale,
        @Nullable Adjustment adjustment,
        Instant occurredAt) {

    /** The request that asked for the change, and the reason if it was rejected. */
    public record Adjustment(
            String key, long delta, @Nullable Rejection reason) {}

    /** Derived from the fields, so that a change which is repeated after a restore keeps its id. */
    public String changeId() {
        String settings = maxPerCart + (allowBackorder ? "/backorder" : "") + (forSale ? "" : "/withdrawn");
        String what = adjustment == null ? received + "/" + settings : adjustment.key() + '/' + occurredAt;
        return UUID.nameUUIDFromBytes((itemId + '/' + version + '/' + what).getBytes(UTF_8))
                .toString();
    }
}
