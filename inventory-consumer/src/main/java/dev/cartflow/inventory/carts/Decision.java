package dev.cartflow.inventory.carts;

import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.Problem;
import dev.cartflow.contracts.Rejection;
import java.util.List;

public sealed interface Decision {
    Decision UNCHANGED = new Unchanged();

    /** Units to add to {@code reserved} and take from {@code onHand}. */
    record StockMove(String itemId, long reserved, long sold) {
        StockMove plus(StockMove other) {
            return new StockMove(itemId, reserved + other.reserved, sold + other.sold);
        }
    }

    /**
     * What happens when lines from elsewhere join a cart.
     *
     * @param lines the cart's lines that change. There may be none.
     * @param released the units that did not fit
     */
    record Intake(List<Line> lines, List<StockMove> moves, List<Order.Item> released) {
        public static final Intake NONE = new Intake(List.of(), List.of(), List.of());
    }

    /**
     * The cart gets a new version.
     *
     * @param reset whether every line is removed; otherwise {@code lines} are the changed ones
     * @param byShopper whether this counts as the cart's last change, from which its holds' lifetime runs
     */
    record Changed(List<Line> lines, boolean reset, List<StockMove> moves, boolean byShopper) implements Decision {}

    /** The cart is emptied, and these lines become an order. */
    record CheckedOut(List<Order.Item> lines, List<StockMove> moves) implements Decision {}

    /**
     * The order is now like this.
     *
     * @param cancelled the units that the command has cancelled, which are none if it has confirmed the order
     * @param restored what has returned to the cart
     */
    record OrderMoved(PlacedOrder order, List<Order.Item> cancelled, boolean restock, Intake restored)
            implements Decision {}

    /** The other cart is emptied into the command's own. */
    record Merged(String fromCartId, Intake intake) implements Decision {}

    /** The command is applied, and there was nothing to do. */
    record Unchanged() implements Decision {}

    record Rejected(Rejection reason, List<Problem> problems) implements Decision {
        public Rejected(Rejection reason) {
            this(reason, List.of());
        }
    }
}
