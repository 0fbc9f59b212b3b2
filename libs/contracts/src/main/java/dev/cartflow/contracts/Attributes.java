package dev.cartflow.contracts;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.AbstractMap;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A line's attributes: an immutable map, sorted by name. It keeps them as the one string that follows the item id in a
 * {@linkplain LineKey line's key}, so a cart of thousands of lines takes little heap.
 */
final class Attributes extends AbstractMap<String, String> {
    /** Stands before each name and each value. */
    static final char SEPARATOR = 1;

    /** Stands before a control character, which is shifted into the letters. */
    static final char ESCAPE = 2;

    private static final int SHIFT = 64;
    private static final String FIELD = "attributes";

    private final String encoded;

    private Attributes(String encoded) {
        this.encoded = encoded;
    }

    /** Validates and copies a caller's map. Null stands for none. */
    static Map<String, String> of(@Nullable Map<String, String> pairs) {
        if (pairs == null || pairs.isEmpty()) {
            return Map.of();
        }
        if (pairs instanceof Attributes) {
            return pairs;
        }
        if (pairs.size() > Limits.ATTRIBUTES) {
            throw ContractException.invalid(FIELD, "must be at most " + Limits.ATTRIBUTES + " pairs");
        }
        if (pairs.containsKey("")) {
            throw ContractException.invalid(FIELD, "must not have an empty name");
        }
        StringBuilder encoded = new StringBuilder();
        int bytes = 0;
        for (Map.Entry<String, String> pair : new TreeMap<>(pairs).entrySet()) {
            bytes += append(encoded, pair.getKey()) + append(encoded, pair.getValue());
        }
        if (bytes > Limits.ATTRIBUTE_BYTES) {
            throw ContractException.invalid(
                    FIELD, "must be at most " + Limits.ATTRIBUTE_BYTES + " bytes of UTF-8, names and values together");
        }
        return new Attributes(encoded.toString());
    }

    /** Returns the text's size in UTF-8. */
    private static int append(StringBuilder encoded, String text) {
        encoded.append(SEPARATOR);
        text.codePoints().forEach(c -> {
            if (c >= Character.MIN_SURROGATE && c <= Character.MAX_SURROGATE) {
                throw ContractException.invalid(FIELD, "must not hold half of a surrogate pair");
            } else if (c < ' ') {
                encoded.append(ESCAPE).append((char) (c + SHIFT));
            } else {
                encoded.appendCodePoint(c);
            }
        });
        return text.getBytes(UTF_8).length;
    }

    static String encode(Map<String, String> pairs) {
        return of(pairs) instanceof Attributes attributes ? attributes.encoded : "";
    }

    static Map<String, String> decode(String encoded) {
        return encoded.isEmpty() ? Map.of() : new Attributes(encoded);
    }

    @Override
    public Set<Map.Entry<String, String>> entrySet() {
        Map<String, String> pairs = new LinkedHashMap<>();
        String[] texts = encoded.split(String.valueOf(SEPARATOR), -1);
        for (int i = 1; i < texts.length; i += 2) {
            pairs.put(unescape(texts[i]), unescape(texts[i + 1]));
        }
        return Collections.unmodifiableMap(pairs).entrySet();
    }

    private static String unescape(String text) {
        StringBuilder plain = new StringBuilder(text.length());
        boolean escaped = false;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c != ESCAPE) {
                plain.append(escaped ? (char) (c - SHIFT) : c);
            }
            escaped = c == ESCAPE;
        }
        return plain.toString();
    }

    @Override
    public boolean isEmpty() {
        return false;
    }
}
