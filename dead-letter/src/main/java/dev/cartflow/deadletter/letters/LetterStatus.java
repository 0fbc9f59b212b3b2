package dev.cartflow.deadletter.letters;

public enum LetterStatus {
    OPEN,
    /** Queued for sending, or sent and waiting for its consumer's receipt. */
    REPLAYING,
    RESOLVED,
    /** Sent to another application's topic, which cannot confirm. */
    REPLAYED,
    DISCARDED
}
