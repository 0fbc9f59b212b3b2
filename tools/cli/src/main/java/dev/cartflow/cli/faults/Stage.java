package dev.cartflow.cli.faults;

import java.util.Locale;

/** A consumer that a fault can hit. */
public enum Stage {
    INVENTORY,
    SESSION;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
