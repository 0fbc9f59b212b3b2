package dev.cartflow.contracts;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a checkout sold.
 *
 * @param confirmBy set if the order is pending: from then on it may be cancelled as unpaid
 */
public record Order(
        String orderId, List<Item> lines, @Nullable Instant confirmBy) {
    /** Some units of one line. */
    public record Item(
            String itemId,
            int quantity,
            @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, String> attributes) {

        public Item {
            attributes = Attributes.of(attributes);
        }

        public Item(String itemId, int quantity) {
            this(itemId, quantity, Map.of());
        }

        public static Item ofKey(String key, int quantity) {
            return new Item(LineKey.itemId(key), quantity, LineKey.attributes(key));
        }

        public String key() {
            return LineKey.of(itemId, attributes);
        }

        public static long units(List<Item> items) {
            return items.stream().mapToLong(Item::quantity).sum();
        }

        /** How many of a cart's {@link Limits#CART_LINES} these lines take. */
        public static int size(List<Item> items) {
            return items.stream().mapToInt(item -> LineKey.size(item.key())).sum();
        }
    }

    public Order(String orderId, List<Item> lines) {
        this(orderId, lines, null);
    }

    /** The status when the order was placed. */
    public OrderStatus status() {
        return confirmBy == null ? OrderStatus.CONFIRMED : OrderStatus.PENDING;
    }
}
