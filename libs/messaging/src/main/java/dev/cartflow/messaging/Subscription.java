package dev.cartflow.messaging;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a consumer reads.
 *
 * @param resilience the name of its Resilience4j instances
 */
public record Subscription(
        String group,
        String resilience,
        @Nullable String topic,
        @Nullable Pattern pattern,
        boolean deadLetters) {
    public static Subscription topic(String group, String resilience, String topic) {
        return new Subscription(group, resilience, topic, null, true);
    }

    /** Follows the topics that match, new ones too. */
    public static Subscription pattern(String group, String resilience, Pattern pattern) {
        return new Subscription(group, resilience, null, pattern, true);
    }

    /** Every failure is retried for ever, poison is logged and passed over, and replays get no receipt. */
    public Subscription withoutDeadLetters() {
        return new Subscription(group, resilience, topic, pattern, false);
    }
}
