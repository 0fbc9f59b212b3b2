package dev.cartflow.benchmarks.rivals;

import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.EventCodec;

/** An event, and its bytes as they are stored and published. */
@SuppressWarnings("ArrayRecordComponent") // The bytes are only passed on.
public record Decided(CartEvent event, byte[] json) {
    static Decided now(CartEvent event) {
        return new Decided(event, EventCodec.encode(event));
    }

    static Decided before(byte[] json) {
        return new Decided(EventCodec.decode(json), json);
    }
}
