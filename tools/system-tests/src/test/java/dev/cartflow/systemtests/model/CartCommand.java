package dev.cartflow.systemtests.model;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * A command as a client writes it.
 *
 * @param line the line that it acts on, as {@link Lines} names it
 */
public record CartCommand(
        String cartId,
        String commandId,
        String type,
        @Nullable String line,
        @Nullable Integer quantity,
        @Nullable Long expectedVersion,
        long schemaVersion,
        @Nullable Integer confirmWithin,
        @Nullable String orderId,
        Set<Flag> flags,
        @Nullable String fromCartId,
        Map<String, Integer> lines) {

    /** What a cancellation may have. */
    public enum Flag {
        ONLY_IF_PENDING("onlyIfPending", true),
        NO_RESTOCK("restock", false),
        RESTORE_CART("restoreCart", true);

        private final String field;
        private final boolean value;

        Flag(String field, boolean value) {
            this.field = field;
            this.value = value;
        }
    }

    static final int MAX_QUANTITY = 1_000_000;

    private static final int MAX_BYTES = 16 * 1024;
    private static final Pattern ID = Pattern.compile("(?!\\.+$)[A-Za-z0-9._:@|+=~/-]+");
    private static final Set<String> ON_ITEM = Set.of("ADD_ITEM", "SET_QUANTITY", "REMOVE_ITEM");
    private static final Set<String> ON_CART = Set.of("CLEAR_CART", "CHECKOUT", "MERGE_CART", "ADD_ITEMS");
    private static final Set<String> ON_ORDER = Set.of("CONFIRM_ORDER", "CANCEL_ORDER", "CANCEL_LINES", "EXPIRE_ORDER");
    private static final Set<String> UPKEEP = Set.of("EXPIRE_HOLDS", "PRUNE_CART", "REPUBLISH_CART", "EXPIRE_ORDER");

    public CartCommand(
            String cartId,
            String commandId,
            String type,
            @Nullable String line,
            @Nullable Integer quantity,
            @Nullable Long expectedVersion,
            long schemaVersion) {
        this(
                cartId,
                commandId,
                type,
                line,
                quantity,
                expectedVersion,
                schemaVersion,
                null,
                null,
                Set.of(),
                null,
                Map.of());
    }

    /** Reads a record of the commands topic. Empty for poison. */
    public static Optional<CartCommand> parse(byte @Nullable [] value) {
        boolean registered = value != null && value.length > 5 && value[0] == 0 && value[5] == '{';
        JsonNode json = Json.parse(registered ? Arrays.copyOfRange(value, 5, value.length) : value);
        String cartId = Json.text(json, "cartId");
        String commandId = Json.text(json, "commandId");
        if (value == null || value.length > MAX_BYTES || !isShortId(cartId) || !isId(commandId, 255)) {
            return Optional.empty();
        }
        JsonNode schema = json.path("schemaVersion");
        if (schema.isIntegralNumber() && schema.canConvertToLong() && schema.asLong() > 1) {
            return Optional.of(new CartCommand(cartId, commandId, "UNKNOWN", null, null, null, schema.asLong()));
        }
        String type = Json.text(json, "type");
        JsonNode expected = json.path("expectedVersion");
        boolean onItem = ON_ITEM.contains(type);
        boolean counted = onItem && !type.equals("REMOVE_ITEM");
        boolean pending = type.equals("CHECKOUT") && !isAbsent(json.path("confirmWithin"));
        String orderId = ON_ORDER.contains(type) ? Json.text(json, "orderId") : null;
        String fromCartId = type.equals("MERGE_CART") ? Json.text(json, "fromCartId") : null;
        boolean listed = type.equals("ADD_ITEMS") || type.equals("CANCEL_LINES");
        JsonNode lines = json.path("lines");
        Set<Flag> flags = Stream.of(Flag.values())
                .filter(flag ->
                        type.startsWith("CANCEL_") && json.path(flag.field).asBoolean(!flag.value) == flag.value)
                .collect(Collectors.toSet());
        boolean valid = (isAbsent(schema) || isBetween(schema, 1, 1))
                && (isAbsent(expected) || isBetween(expected, 0, Long.MAX_VALUE))
                && (!pending || isBetween(json.path("confirmWithin"), 1, 7_776_000))
                && (orderId == null || isShortId(orderId))
                && (fromCartId == null || (isShortId(fromCartId) && !fromCartId.equals(cartId)))
                && (onItem || orderId != null || ON_CART.contains(type) || isUpkeep(type) || type.equals("DISCARD"))
                && (!onItem || Lines.isValid(json))
                && (!listed
                        || (lines.isArray()
                                && json.path("attributes").isEmpty()
                                && !lines.isEmpty()
                                && lines.size() <= 100))
                && (!listed
                        || lines.valueStream()
                                .allMatch(line ->
                                        Lines.isValid(line) && isBetween(line.path("quantity"), 1, MAX_QUANTITY)))
                && (!type.equals("CANCEL_ORDER")
                        || (lines.isEmpty() && Json.text(json, "itemId").isEmpty()))
                && (!flags.contains(Flag.RESTORE_CART) || (!listed && !flags.contains(Flag.NO_RESTOCK)))
                && (!counted || isBetween(json.path("quantity"), type.equals("ADD_ITEM") ? 1 : 0, MAX_QUANTITY));
        if (!valid) {
            return Optional.empty();
        }
        return Optional.of(new CartCommand(
                cartId,
                commandId,
                type,
                onItem ? Lines.of(json) : null,
                counted ? json.path("quantity").asInt() : null,
                isAbsent(expected) ? null : expected.asLong(),
                1,
                pending ? json.path("confirmWithin").asInt() : null,
                orderId,
                flags,
                fromCartId,
                listed ? Event.quantities(lines) : Map.of()));
    }

    public @Nullable String itemId() {
        return line == null ? null : Lines.item(line);
    }

    public static boolean isUpkeep(String type) {
        return UPKEEP.contains(type);
    }

    /** Whether a client sent it, rather than Cartflow to itself. */
    public boolean fromClient() {
        return !isUpkeep(type) && !type.equals("DISCARD");
    }

    public CartCommand withId(String id) {
        return new CartCommand(
                cartId,
                id,
                type,
                line,
                quantity,
                expectedVersion,
                schemaVersion,
                confirmWithin,
                orderId,
                flags,
                fromCartId,
                lines);
    }

    public CartCommand expecting(long version) {
        return new CartCommand(
                cartId,
                commandId,
                type,
                line,
                quantity,
                version,
                schemaVersion,
                confirmWithin,
                orderId,
                flags,
                fromCartId,
                lines);
    }

    public CartCommand withSchemaVersion(long version) {
        return new CartCommand(
                cartId,
                commandId,
                type,
                line,
                quantity,
                expectedVersion,
                version,
                confirmWithin,
                orderId,
                flags,
                fromCartId,
                lines);
    }

    /** The whole command, as it goes on the topic. */
    public String json() {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("commandId", commandId);
        fields.put("cartId", cartId);
        fields.putAll(action());
        return Json.write(fields);
    }

    /** The command without its ids, as it is posted to a cart. */
    public String body() {
        return Json.write(action());
    }

    private Map<String, Object> action() {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("type", type);
        fields.putAll(line == null ? Map.of() : Lines.fields(line, quantity));
        fields.put(
                "lines",
                lines.isEmpty()
                        ? null
                        : lines.entrySet().stream()
                                .map(each -> Lines.fields(each.getKey(), each.getValue()))
                                .toList());
        fields.put("confirmWithin", confirmWithin);
        fields.put("orderId", orderId);
        flags.forEach(flag -> fields.put(flag.field, flag.value));
        fields.put("fromCartId", fromCartId);
        fields.put("expectedVersion", expectedVersion);
        fields.put("schemaVersion", schemaVersion == 1 ? null : schemaVersion);
        fields.values().removeIf(Objects::isNull);
        return fields;
    }

    private static boolean isAbsent(JsonNode node) {
        return node.isMissingNode() || node.isNull();
    }

    private static boolean isBetween(JsonNode node, long least, long most) {
        return node.isIntegralNumber() && node.canConvertToLong() && node.asLong() >= least && node.asLong() <= most;
    }

    private static boolean isShortId(String id) {
        return isId(id, 128) && !id.contains("/");
    }

    private static boolean isId(String id, int longest) {
        return id.length() <= longest && ID.matcher(id).matches();
    }
}
