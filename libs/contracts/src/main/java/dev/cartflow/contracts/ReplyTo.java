package dev.cartflow.contracts;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/**
 * Where a command's outcome is awaited, as its record's header says.
 *
 * @param address names a stream. It is a digest of the stream's key, so reading the topic does not open the stream.
 * @param ticket tells the stream's waiting requests apart
 * @param spanId the span of the wait, if its trace is sampled
 */
public record ReplyTo(String address, long ticket, @Nullable String spanId) {
    private static final int ADDRESS_BYTES = 16;

    public static String addressOf(String streamKey) {
        return Base64.getUrlEncoder()
                .withoutPadding()
                .encodeToString(Arrays.copyOf(Sha256.of(streamKey), ADDRESS_BYTES));
    }

    /** Null for what {@link #encode} cannot have written. */
    public static @Nullable ReplyTo decode(byte @Nullable [] header) {
        String[] parts = header == null ? new String[0] : new String(header, UTF_8).split(" ", -1);
        try {
            return (parts.length == 2 || parts.length == 3) && isAddress(parts[0])
                    ? new ReplyTo(parts[0], Long.parseLong(parts[1]), parts.length == 3 ? parts[2] : null)
                    : null;
        } catch (NumberFormatException garbled) {
            return null;
        }
    }

    public byte[] encode() {
        return (address + ' ' + ticket + (spanId == null ? "" : ' ' + spanId)).getBytes(UTF_8);
    }

    private static boolean isAddress(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) <= ' ' || text.charAt(i) > '~') {
                return false;
            }
        }
        return true;
    }
}
