package dev.cartflow.contracts;

import java.util.Arrays;
import java.util.List;

/** Each command's sender, meaning and required fields, for validation, error messages and the OpenAPI description. */
public enum CommandType {
    ADD_ITEM(Sender.SHOPPER, "Adds to the line and holds the stock, all or nothing.", "itemId", "quantity"),
    SET_QUANTITY(Sender.SHOPPER, "Sets the line's quantity; 0 removes it.", "itemId", "quantity"),
    REMOVE_ITEM(Sender.SHOPPER, "Removes the line and releases its hold.", "itemId"),
    CLEAR_CART(Sender.SHOPPER, "Removes every line."),
    CHECKOUT(Sender.SHOPPER, "Sells every line, all or nothing, and places an order."),
    EXPIRE_HOLDS(Sender.UPKEEP, "Releases the cart's holds, if they have expired."),
    PRUNE_CART(Sender.UPKEEP, "Empties the cart, if it has been idle for long enough."),
    REPUBLISH_CART(Sender.UPKEEP, "Publishes the whole cart again."),
    DISCARD(Sender.DEAD_LETTER, "Gives up the dead-lettered command with the same ids, which unblocks its cart."),
    UNKNOWN(Sender.NOBODY, "Stands for a command whose schema version is too new to read."),
    CONFIRM_ORDER(Sender.BACK_END, "Marks a pending order as paid.", "orderId"),
    CANCEL_ORDER(Sender.SHOPPER, "Cancels the order, and returns its units to the stock.", "orderId"),
    MERGE_CART(Sender.SHOPPER, "Moves the other cart's lines to this one.", "fromCartId"),
    EXPIRE_ORDER(
            Sender.UPKEEP, "Cancels an overdue order, unless it is confirmed or a confirmation is parked.", "orderId"),
    ADD_ITEMS(Sender.SHOPPER, "Adds to several lines and holds their stock, all or nothing.", "lines"),
    CANCEL_LINES(Sender.SHOPPER, "Cancels some units of the order. The rest of it stands.", "orderId", "lines");

    /** Who may send a command. The shop's back end may also send whatever a shopper may. */
    public enum Sender {
        SHOPPER,
        BACK_END,
        /** Cartflow's own background tasks. */
        UPKEEP,
        DEAD_LETTER,
        NOBODY
    }

    private final Sender sender;
    private final String description;

    @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
    private final List<String> requiredFields;

    CommandType(Sender sender, String description, String... requiredFields) {
        this.sender = sender;
        this.description = description;
        this.requiredFields = List.of(requiredFields);
    }

    /** The types that the HTTP API accepts. */
    public static List<CommandType> ofClients() {
        return Arrays.stream(values()).filter(CommandType::fromShopper).toList();
    }

    public Sender sender() {
        return sender;
    }

    public String description() {
        return description;
    }

    public List<String> requiredFields() {
        return requiredFields;
    }

    /** Whether clients send this type. Cartflow sends the others to itself. */
    public boolean fromShopper() {
        return sender == Sender.SHOPPER || sender == Sender.BACK_END;
    }

    /** An upkeep command overtakes parked commands, and nobody waits for its outcome. */
    public boolean isUpkeep() {
        return sender == Sender.UPKEEP;
    }
}
