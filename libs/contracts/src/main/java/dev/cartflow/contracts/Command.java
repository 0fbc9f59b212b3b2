package dev.cartflow.contracts;

import static java.util.Objects.requireNonNullElse;

import java.util.HexFormat;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A valid command. {@code commandId} is unique within its cart. */
public record Command(
        String commandId,
        String cartId,
        Action action,
        @Nullable Long expectedVersion) {
    private static final String FORCED = "cartflow:force:";

    public Command {
        Ids.commandId(commandId);
        Ids.cartId(cartId);
        if (expectedVersion != null && expectedVersion < 0) {
            throw ContractException.invalid("expectedVersion", "must not be negative");
        }
        if (action instanceof Action.MergeCart merge && merge.fromCartId().equals(cartId)) {
            throw ContractException.invalid("fromCartId", "must be another cart");
        }
    }

    public Command(String commandId, String cartId, Action action) {
        this(commandId, cartId, action, null);
    }

    /** A command that Cartflow sends to itself. Its id is random, so that no client can use that id first. */
    public static Command upkeep(String cartId, CommandType type) {
        return upkeep(cartId, new Action.OnCart(type));
    }

    public static Command upkeep(String cartId, Action action) {
        return new Command("cartflow:" + UUID.randomUUID(), cartId, action);
    }

    /** Republishes the cart, and makes the read model accept it whatever version the read model has. */
    public static Command forcedRepublish(String cartId) {
        return new Command(FORCED + UUID.randomUUID(), cartId, new Action.OnCart(CommandType.REPUBLISH_CART));
    }

    public static boolean isForcedRepublish(CommandType type, String commandId) {
        return type == CommandType.REPUBLISH_CART && commandId.startsWith(FORCED);
    }

    public Command with(Action other) {
        return new Command(commandId, cartId, other, expectedVersion);
    }

    public CommandType type() {
        return action.type();
    }

    /** A digest of all but the ids. It distinguishes a duplicate from a different command with the same id. */
    public String fingerprint() {
        int number = action instanceof Action.PendingCheckout checkout
                ? checkout.confirmWithin()
                : requireNonNullElse(action.units(), 0);
        String text = type().name() + '\n' + subject() + '\n' + number + '\n' + expectedVersion;
        return HexFormat.of().formatHex(Sha256.of(text), 0, 8);
    }

    /** A field that has its default adds nothing, so a command keeps the fingerprint that earlier releases gave it. */
    private String subject() {
        return switch (type()) {
            case ADD_ITEM, SET_QUANTITY, REMOVE_ITEM -> {
                Action.OnItem onItem = (Action.OnItem) action;
                yield LineKey.of(onItem.itemId(), onItem.attributes());
            }
            case ADD_ITEMS -> lines();
            case CONFIRM_ORDER, CANCEL_ORDER, CANCEL_LINES, EXPIRE_ORDER -> {
                Action.OnOrder onOrder = (Action.OnOrder) action;
                yield onOrder.orderId()
                        + (onOrder.onlyIfPending() ? " if pending" : "")
                        + (onOrder.restock() ? "" : " no restock")
                        + (onOrder.restoreCart() ? " restore cart" : "")
                        + lines();
            }
            case MERGE_CART -> ((Action.MergeCart) action).fromCartId();
            case CLEAR_CART, CHECKOUT, EXPIRE_HOLDS, PRUNE_CART, REPUBLISH_CART, DISCARD, UNKNOWN -> "";
        };
    }

    private String lines() {
        return action.lines().stream()
                .map(line -> "\n" + line.quantity() + ' ' + line.key())
                .sorted()
                .collect(Collectors.joining());
    }
}
