package dev.cartflow.contracts;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a command asks for. The constructors validate, so every instance is valid. */
public sealed interface Action {
    CommandType type();

    /** The quantity of an action that has one. */
    default @Nullable Integer units() {
        return this instanceof AddItem add
                ? (Integer) add.quantity()
                : this instanceof SetQuantity set ? (Integer) set.quantity() : null;
    }

    /** The lines of an action that has several. */
    default List<Order.Item> lines() {
        return List.of();
    }

    /** An action on one line of a cart. */
    sealed interface OnItem extends Action {
        String itemId();

        /** Empty for the item's plain line. */
        Map<String, String> attributes();
    }

    record AddItem(String itemId, int quantity, Map<String, String> attributes) implements OnItem {
        public AddItem {
            Ids.itemId(itemId);
            LineCodec.checkQuantity(quantity, 1);
            attributes = Attributes.of(attributes);
        }

        public AddItem(String itemId, int quantity) {
            this(itemId, quantity, Map.of());
        }

        @Override
        public CommandType type() {
            return CommandType.ADD_ITEM;
        }
    }

    record SetQuantity(String itemId, int quantity, Map<String, String> attributes) implements OnItem {
        public SetQuantity {
            Ids.itemId(itemId);
            LineCodec.checkQuantity(quantity, 0);
            attributes = Attributes.of(attributes);
        }

        public SetQuantity(String itemId, int quantity) {
            this(itemId, quantity, Map.of());
        }

        @Override
        public CommandType type() {
            return CommandType.SET_QUANTITY;
        }
    }

    record RemoveItem(String itemId, Map<String, String> attributes) implements OnItem {
        public RemoveItem {
            Ids.itemId(itemId);
            attributes = Attributes.of(attributes);
        }

        public RemoveItem(String itemId) {
            this(itemId, Map.of());
        }

        @Override
        public CommandType type() {
            return CommandType.REMOVE_ITEM;
        }
    }

    /** A bundle. A line that is given twice adds up. */
    record AddItems(List<Order.Item> lines) implements Action {
        public AddItems {
            lines = checkLines(lines);
        }

        @Override
        public CommandType type() {
            return CommandType.ADD_ITEMS;
        }
    }

    /** A checkout whose order is cancelled unless it is confirmed within {@code confirmWithin} seconds. */
    record PendingCheckout(int confirmWithin) implements Action {
        public PendingCheckout {
            if (confirmWithin < 1 || confirmWithin > Limits.CONFIRM_SECONDS) {
                throw ContractException.invalid(
                        "confirmWithin", "must be from 1 to " + Limits.CONFIRM_SECONDS + " seconds");
            }
        }

        @Override
        public CommandType type() {
            return CommandType.CHECKOUT;
        }
    }

    /**
     * An action on one of the cart's orders.
     *
     * @param onlyIfPending keeps a cancellation from undoing a confirmed order
     * @param restock whether cancelled units go back on sale
     * @param restoreCart whether the lines of a cancelled order return to its cart
     * @param lines what CANCEL_LINES cancels
     */
    record OnOrder(
            CommandType type,
            String orderId,
            boolean onlyIfPending,
            boolean restock,
            boolean restoreCart,
            List<Order.Item> lines)
            implements Action {
        public OnOrder {
            Ids.orderId(orderId);
            if (!type.requiredFields().contains("orderId")) {
                throw ContractException.invalid("orderId", "does not go with " + type);
            }
            if (restoreCart && type != CommandType.CANCEL_ORDER) {
                throw ContractException.invalid("restoreCart", "goes only with CANCEL_ORDER");
            }
            if (restoreCart && !restock) {
                throw ContractException.invalid(
                        "restoreCart", "needs the units, so it does not go with restock: false");
            }
            if (type == CommandType.CANCEL_LINES) {
                lines = checkLines(lines);
            } else if (!lines.isEmpty()) {
                throw ContractException.invalid("lines", "goes only with CANCEL_LINES");
            }
        }

        public OnOrder(CommandType type, String orderId, boolean onlyIfPending) {
            this(type, orderId, onlyIfPending, true, false, List.of());
        }

        public OnOrder(CommandType type, String orderId) {
            this(type, orderId, false);
        }

        public OnOrder ifPending() {
            return new OnOrder(type, orderId, true, restock, restoreCart, lines);
        }
    }

    record MergeCart(String fromCartId) implements Action {
        public MergeCart {
            Ids.fromCartId(fromCartId);
        }

        @Override
        public CommandType type() {
            return CommandType.MERGE_CART;
        }
    }

    /** An action that has no fields. */
    record OnCart(CommandType type) implements Action {
        public OnCart {
            if (!type.requiredFields().isEmpty()) {
                throw ContractException.invalid(type.requiredFields().get(0), "is required for " + type);
            }
        }
    }

    /** A command of a newer schema version, of which only the ids can be read. */
    record Unsupported(long schemaVersion) implements Action {
        @Override
        public CommandType type() {
            return CommandType.UNKNOWN;
        }

        public ContractException problem() {
            return ContractException.unsupportedVersion(schemaVersion);
        }
    }

    private static List<Order.Item> checkLines(List<Order.Item> lines) {
        if (lines.isEmpty() || lines.size() > Limits.COMMAND_LINES) {
            throw ContractException.invalid("lines", "must be an array of 1 to " + Limits.COMMAND_LINES + " lines");
        }
        for (Order.Item line : lines) {
            Ids.itemId(line.itemId());
            LineCodec.checkQuantity(line.quantity(), 1);
        }
        return List.copyOf(lines);
    }
}
