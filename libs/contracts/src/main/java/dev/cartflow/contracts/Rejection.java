package dev.cartflow.contracts;

/** Why the rules refused a command. */
public enum Rejection {
    OUT_OF_STOCK,
    UNKNOWN_ITEM,
    EMPTY_CART,
    STALE_VERSION,
    LIMIT_EXCEEDED
}
