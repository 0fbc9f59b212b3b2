package dev.cartflow.cli.letters;

import dev.cartflow.cli.client.Api;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import picocli.CommandLine.Option;

/** The options that choose letters. The service checks their values. */
final class LetterFilter {
    private final Map<String, String> values = new LinkedHashMap<>();

    @Option(names = "--status", paramLabel = "STATUS", description = "OPEN, REPLAYING, RESOLVED, REPLAYED or DISCARDED.")
    void status(String value) {
        put("status", value.toUpperCase(Locale.ROOT));
    }

    @Option(names = "--topic", paramLabel = "TOPIC", description = "The source topic, such as cart.commands.")
    void topic(String value) {
        put("topic", value);
    }

    @Option(names = "--key", paramLabel = "KEY", description = "The record's key: a cart's id.")
    void key(String value) {
        put("key", value);
    }

    @Option(names = "--reason", paramLabel = "REASON", description = "MALFORMED, INVALID, UNSUPPORTED_VERSION or PROCESSING_FAILED.")
    void reason(String value) {
        put("reason", value.toUpperCase(Locale.ROOT));
    }

    @Option(names = "--group", paramLabel = "GROUP", description = "One cause. See `cartflow dlt groups`.")
    void group(String value) {
        put("group", value);
    }

    @Option(names = "--since", paramLabel = "TIME", description = "An ISO date or instant, or an age such as 15m, 2h or 7d.")
    void since(String value) {
        put("since", moment(value));
    }

    @Option(names = "--until", paramLabel = "TIME", description = "The same forms.")
    void until(String value) {
        put("until", moment(value));
    }

    Map<String, String> values() {
        return Collections.unmodifiableMap(values);
    }

    String addTo(String path) {
        String whole = path;
        for (Map.Entry<String, String> value : values.entrySet()) {
            whole = Api.with(whole, value.getKey(), value.getValue());
        }
        return whole;
    }

    /** An unset shell variable must not widen a discard to every letter. */
    private void put(String name, String value) {
        if (value.isEmpty()) {
            throw new IllegalArgumentException("--" + name + " must not be empty");
        }
        values.put(name, value);
    }

    private static String moment(String text) {
        if (!text.matches("\\d{1,5}[smhd]")) {
            return text;
        }
        return Instant.now().minus(Duration.parse((text.endsWith("d") ? "P" : "PT") + text)).toString();
    }
}
