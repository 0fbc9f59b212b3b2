package dev.cartflow.inventory.carts;

import java.time.Duration;

/** How long after a cart's last change its holds are freed, and its lines are dropped. */
public record Lifetimes(Duration hold, Duration idle) {}
