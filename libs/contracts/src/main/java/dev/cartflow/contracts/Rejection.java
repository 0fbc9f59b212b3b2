package dev.cartflow.contracts;

/** Why the business rules rejected a command. */
public enum Rejection {
    OUT_OF_STOCK,
    UNKNOWN_ITEM,
    EMPTY_CART,
    STALE_VERSION,
    LIMIT_EXCEEDED,
    UNKNOWN_ORDER,
    ORDER_CANCELLED,
    /** The cancellation had {@code onlyIfPending}, and the order is already confirmed. */
    ORDER_CONFIRMED,
    /** The cart to merge from is blocked. */
    CART_BLOCKED,
    NOT_FOR_SALE
}
