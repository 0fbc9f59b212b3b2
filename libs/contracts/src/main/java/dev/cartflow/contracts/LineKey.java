package dev.cartflow.contracts;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Map;

/**
 * The string that identifies a line in PostgreSQL and Redis. A plain line's key is its item id. Otherwise U+0001 follows,
 * which no id can hold, and then the attributes. So an item's lines sort together. This is a stored format.
 */
public final class LineKey {
    /** The longest item id takes this many bytes in JSON. */
    private static final int BYTES_PER_LINE = 2 * Limits.ITEM_ID_BYTES;

    private static final int FIELD_BYTES = ",\"attributes\":{".length();

    /** How a key writes backspace, tab, line feed, form feed and return. JSON takes two bytes for these, and six for the others. */
    private static final String SHORT_ESCAPES = "HIJLM";

    private LineKey() {}

    public static String of(String itemId, Map<String, String> attributes) {
        return attributes.isEmpty() ? itemId : itemId + Attributes.encode(attributes);
    }

    public static String itemId(String key) {
        int end = key.indexOf(Attributes.SEPARATOR);
        return end < 0 ? key : key.substring(0, end);
    }

    public static Map<String, String> attributes(String key) {
        return Attributes.decode(key.substring(itemId(key).length()));
    }

    /** The keys of an item's lines run from its id up to this string, which is not one of them. */
    public static String after(String itemId) {
        return itemId + (char) (Attributes.SEPARATOR + 1);
    }

    /**
     * How many of a cart's {@link Limits#CART_LINES} the line takes: one for each 128 bytes of its id and attributes in
     * JSON. So every limit in lines also bounds the size of an event, a page and the heap.
     */
    public static int size(String key) {
        if (key.indexOf(Attributes.SEPARATOR) < 0) {
            return 1;
        }
        int bytes = FIELD_BYTES + key.getBytes(UTF_8).length;
        for (int i = 0; i < key.length(); i++) {
            bytes += switch (key.charAt(i)) {
                case '"', '\\' -> 1;
                case Attributes.SEPARATOR -> 2;
                case Attributes.ESCAPE -> SHORT_ESCAPES.indexOf(key.charAt(i + 1)) < 0 ? 4 : 0;
                default -> 0;
            };
        }
        return (bytes + BYTES_PER_LINE - 1) / BYTES_PER_LINE;
    }
}
