package dev.cartflow.deadletter.intake;

/** What a record of the subscribed topics turns out to be. */
sealed interface Arrival permits Failure, Receipt, Arrival.Noise {
    /** A record on the receipts topic that is no receipt. */
    enum Noise implements Arrival {
        IGNORED
    }
}
