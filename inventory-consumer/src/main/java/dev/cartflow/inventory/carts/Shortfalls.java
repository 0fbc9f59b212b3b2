package dev.cartflow.inventory.carts;

import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.Problem;
import dev.cartflow.contracts.Rejection;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Collects the items that a command cannot have. Its rejection names them all, under the most lasting of their reasons. */
final class Shortfalls {
    private static final List<Rejection> MOST_LASTING_FIRST =
            List.of(Rejection.UNKNOWN_ITEM, Rejection.NOT_FOR_SALE, Rejection.LIMIT_EXCEEDED, Rejection.OUT_OF_STOCK);

    private final List<Problem> problems = new ArrayList<>();
    private int reason = MOST_LASTING_FIRST.size();

    /** The item's stock; or null, with the problem noted, if the item is unknown or off sale. */
    @Nullable
    StockLevel stockForSale(Shop shop, String itemId, long requested) {
        StockLevel level = shop.stock(itemId);
        if (level != null && level.forSale()) {
            return level;
        }
        add(level == null ? Rejection.UNKNOWN_ITEM : Rejection.NOT_FOR_SALE, itemId, requested, 0);
        return null;
    }

    void add(Rejection why, String itemId, long requested, long available) {
        reason = Math.min(reason, MOST_LASTING_FIRST.indexOf(why));
        if (problems.size() < Limits.PROBLEMS) {
            problems.add(new Problem(itemId, requested, Math.max(0, available)));
        }
    }

    /** The rejection, or {@code success} if nothing fell short. */
    Decision or(Decision success) {
        return problems.isEmpty() ? success : new Decision.Rejected(MOST_LASTING_FIRST.get(reason), problems);
    }
}
