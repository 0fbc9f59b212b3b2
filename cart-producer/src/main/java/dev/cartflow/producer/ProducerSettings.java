package dev.cartflow.producer;

import dev.cartflow.contracts.Limits;
import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * cart-producer's own settings.
 *
 * @param staleCartMemory how much heap may cache the last carts seen, for when session-consumer is unavailable
 * @param maxWaits how many requests may wait for an outcome at once; unset, as many as the heap has room for
 * @param maxStreams how many clients may watch a cart at once; unset, as many as the heap has room for
 * @param maxWaitsPerShopper how many of the waits one shopper may have
 * @param maxStreamsPerShopper how many of the streams one shopper may have
 * @param shopperConfirmWithin if set, an order that a shopper's token places is pending, and for no longer than this
 * @param gatherLimit under load, the longest that a command waits to be batched with others
 */
@ConfigurationProperties(prefix = "cartflow.producer", ignoreUnknownFields = false)
public record ProducerSettings(
        @DefaultValue("http://localhost:8082") URI sessionUrl,
        @DefaultValue("16MB") DataSize staleCartMemory,
        @Nullable Integer maxWaits,
        @Nullable Integer maxStreams,
        @Nullable Integer maxWaitsPerShopper,
        @Nullable Integer maxStreamsPerShopper,
        @Nullable Duration shopperConfirmWithin,
        @DefaultValue("10ms") Duration gatherLimit) {
    public ProducerSettings {
        if (sessionUrl.getHost() == null
                || !String.valueOf(sessionUrl.getScheme()).matches("https?")) {
            throw new IllegalArgumentException("cartflow.producer.session-url must be like http://localhost:8082");
        }
        if (staleCartMemory.isNegative()) {
            throw new IllegalArgumentException("cartflow.producer.stale-cart-memory must not be negative");
        }
        if (gatherLimit.isNegative() || gatherLimit.toMillis() > 100) {
            throw new IllegalArgumentException("cartflow.producer.gather-limit must be from 0 to 100ms");
        }
        if (maxWaits != null && maxWaits < 1) {
            throw new IllegalArgumentException("cartflow.producer.max-waits must be 1 or more");
        }
        if (shopperConfirmWithin != null
                && (shopperConfirmWithin.toSeconds() < 1
                        || shopperConfirmWithin.toSeconds() > Limits.CONFIRM_SECONDS)) {
            throw new IllegalArgumentException("cartflow.producer.shopper-confirm-within must be from 1s to 90d");
        }
        if (maxWaitsPerShopper != null && maxWaitsPerShopper < 1) {
            throw new IllegalArgumentException("cartflow.producer.max-waits-per-shopper must be 1 or more");
        }
        if (maxStreamsPerShopper != null && maxStreamsPerShopper < 1) {
            throw new IllegalArgumentException("cartflow.producer.max-streams-per-shopper must be 1 or more");
        }
        if (maxStreams != null && maxStreams < 0) {
            throw new IllegalArgumentException("cartflow.producer.max-streams must not be negative");
        }
    }
}
