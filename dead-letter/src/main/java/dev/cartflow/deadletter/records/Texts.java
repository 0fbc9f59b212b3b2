package dev.cartflow.deadletter.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** Turns bytes and text of any origin into text that PostgreSQL accepts. */
public final class Texts {
    private static final int KEY_CHARS = 512;
    private static final char VISIBLE_NUL = '␀';

    private Texts() {}

    /** At most {@code maxChars} and an ellipsis, with NUL made visible. */
    public static String storable(String text, int maxChars) {
        if (text.length() <= maxChars) {
            return text.replace('\0', VISIBLE_NUL);
        }
        int end = Character.isHighSurrogate(text.charAt(maxChars - 1)) ? maxChars - 1 : maxChars;
        return text.substring(0, end).replace('\0', VISIBLE_NUL) + '…';
    }

    /** The same for UTF-8, where bytes that are not become U+FFFD. */
    public static @Nullable String storable(byte @Nullable [] bytes, int maxChars) {
        return bytes == null
                ? null
                : storable(new String(bytes, 0, Math.min(bytes.length, 4 * (maxChars + 1)), UTF_8), maxChars);
    }

    /** A key as lists show it and filters match it. */
    public static @Nullable String key(byte @Nullable [] key) {
        return storable(key, KEY_CHARS);
    }

    public static @Nullable String base64(byte @Nullable [] bytes) {
        return bytes == null ? null : Base64.getEncoder().encodeToString(bytes);
    }
}
