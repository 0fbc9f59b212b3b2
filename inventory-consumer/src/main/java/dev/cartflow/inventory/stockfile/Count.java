package dev.cartflow.inventory.stockfile;

/** The count of one item, and the line or array element that gives it. */
public record Count(long place, String itemId, long onHand) {}
