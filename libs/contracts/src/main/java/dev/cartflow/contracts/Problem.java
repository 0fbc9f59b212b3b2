package dev.cartflow.contracts;

/**
 * An item because of which a command was rejected.
 *
 * @param requested the command's quantity of the item, or for a checkout the cart's
 * @param available the most that it could have asked for
 */
public record Problem(String itemId, long requested, long available) {}
