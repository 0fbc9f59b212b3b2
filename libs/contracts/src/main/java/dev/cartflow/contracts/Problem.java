package dev.cartflow.contracts;

/**
 * An item because of which a command was rejected.
 *
 * @param requested the units that the command asked for, on all of the item's lines
 * @param available the most that it could have asked for
 */
public record Problem(String itemId, long requested, long available) {}
