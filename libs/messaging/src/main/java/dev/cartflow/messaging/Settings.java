package dev.cartflow.messaging;

import java.time.Duration;

/** Checks for settings records. A message starts with the setting's name. */
public final class Settings {
    private Settings() {}

    public static void require(boolean holds, String message) {
        if (!holds) {
            throw new IllegalArgumentException(message);
        }
    }

    public static void requirePositive(Duration value, String setting) {
        require(value.toMillis() > 0, setting + " must be longer than 0");
    }
}
