package dev.cartflow.contracts;

/** A line of a cart. In an event, quantity 0 means that the line was removed. */
public record Line(String itemId, int quantity, boolean held) {}
