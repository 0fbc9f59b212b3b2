package dev.cartflow.contracts;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;

/** The JSON form of commands. Decoding gives a command or throws a {@link ContractException}, and nothing else. */
public final class CommandCodec {
    /** What to tell someone whose file {@link #startsAnArray}. */
    public static final String NOT_AN_ARRAY =
            "This is a JSON array, but commands go one to a line (JSON Lines). Convert it with jq -c '.[]'";

    private static final Pattern ARRAY_START = Pattern.compile("\\s*+\\[\\s*+(\\{|$)");

    private static final Map<String, CommandType> TYPES = Arrays.stream(CommandType.values())
            .filter(type -> type != CommandType.UNKNOWN)
            .collect(Collectors.toUnmodifiableMap(CommandType::name, type -> type));

    private static final String CLIENT_TYPES = CommandType.ofClients().stream()
            .map(CommandType::name)
            .collect(Collectors.joining(", "))
            .replaceFirst(", (\\w+)$", " or $1");

    private CommandCodec() {}

    /**
     * Reads a record of the commands topic. A newer schema version with readable ids is still a command, whose action
     * is {@link Action.Unsupported}.
     */
    public static Command decode(byte @Nullable [] json) {
        Fields fields = read(Wrappers.withoutRegistryPrefix(json));
        Wrappers.refuseEnvelopes(fields);
        long version = fields.schemaVersion();
        if (version > 1) {
            try {
                return new Command(fields.text("commandId"), fields.text("cartId"), new Action.Unsupported(version));
            } catch (ContractException unreadableIds) {
                throw ContractException.unsupportedVersion(version);
            }
        }
        return command(fields, fields.text("commandId"), fields.text("cartId"), true);
    }

    /** Reads a whole command from a client: version 1, and one of the shopper's types. */
    public static Command decodeRequest(byte[] json) {
        Fields fields = readVersionOne(json);
        return fitting(command(fields, fields.text("commandId"), fields.text("cartId"), false));
    }

    /** Reads a client's command whose ids come from elsewhere. If the body has ids too, they must agree. */
    public static Command decodeRequest(byte[] json, String cartId, String commandId) {
        Fields fields = readVersionOne(json);
        agree(fields, "cartId", cartId, "differs from the cart in the path");
        agree(fields, "commandId", commandId, "belongs in the Idempotency-Key header");
        return fitting(command(fields, commandId, cartId, false));
    }

    /** Reads {@code {"itemId","quantity"}} as an addition to the given cart. */
    public static Command decodeAddition(byte[] json, String cartId, String commandId) {
        Fields fields = readVersionOne(json);
        return new Command(commandId, cartId, addItem(fields));
    }

    /** Whether the first line of a file of commands opens a JSON array. */
    public static boolean startsAnArray(String line) {
        return ARRAY_START.matcher(line).lookingAt();
    }

    /** The top-level string {@code field} of any JSON object, valid command or not; null if there is none. */
    public static @Nullable String peek(byte @Nullable [] json, String field) {
        Fields fields = new Fields();
        try {
            Json.readObject(Wrappers.withoutRegistryPrefix(json), (name, parser) -> {
                if (name.equals(field)) {
                    fields.read(name, parser);
                }
            });
            return fields.optionalText(field);
        } catch (ContractException unreadable) {
            return null;
        }
    }

    public static byte[] encode(Command command) {
        Action action = command.action();
        if (action instanceof Action.Unsupported unsupported) {
            throw unsupported.problem();
        }
        return Json.writeObject(json -> {
            json.writeStringProperty("commandId", command.commandId());
            json.writeStringProperty("cartId", command.cartId());
            json.writeStringProperty("type", action.type().name());
            writeFields(action, json);
            Long expectedVersion = command.expectedVersion();
            if (expectedVersion != null) {
                json.writeNumberProperty("expectedVersion", expectedVersion);
            }
        });
    }

    private static void writeFields(Action action, JsonGenerator json) {
        switch (action.type()) {
            case ADD_ITEM, SET_QUANTITY, REMOVE_ITEM -> {
                Action.OnItem onItem = (Action.OnItem) action;
                json.writeStringProperty("itemId", onItem.itemId());
                Integer units = action.units();
                if (units != null) {
                    json.writeNumberProperty("quantity", units);
                }
                LineCodec.writeAttributes(json, onItem.attributes());
            }
            case ADD_ITEMS -> LineCodec.write(json, "lines", action.lines());
            case CHECKOUT -> {
                if (action instanceof Action.PendingCheckout checkout) {
                    json.writeNumberProperty("confirmWithin", checkout.confirmWithin());
                }
            }
            case CONFIRM_ORDER, CANCEL_ORDER, CANCEL_LINES, EXPIRE_ORDER -> writeOnOrder((Action.OnOrder) action, json);
            case MERGE_CART -> json.writeStringProperty("fromCartId", ((Action.MergeCart) action).fromCartId());
            case CLEAR_CART, EXPIRE_HOLDS, PRUNE_CART, REPUBLISH_CART, DISCARD, UNKNOWN -> {}
        }
    }

    private static void writeOnOrder(Action.OnOrder action, JsonGenerator json) {
        json.writeStringProperty("orderId", action.orderId());
        if (!action.lines().isEmpty()) {
            LineCodec.write(json, "lines", action.lines());
        }
        if (action.onlyIfPending()) {
            json.writeBooleanProperty("onlyIfPending", true);
        }
        if (!action.restock()) {
            json.writeBooleanProperty("restock", false);
        }
        if (action.restoreCart()) {
            json.writeBooleanProperty("restoreCart", true);
        }
    }

    /** A request can fit the limit while its record does not, which has the ids too and perhaps onlyIfPending. */
    private static Command fitting(Command command) {
        if (!command.action().lines().isEmpty()) {
            Action longest =
                    command.action() instanceof Action.OnOrder onOrder ? onOrder.ifPending() : command.action();
            if (encode(command.with(longest)).length > Limits.COMMAND_BYTES) {
                throw ContractException.invalid(
                        "lines", "must fit a command of " + Limits.COMMAND_BYTES + " bytes, together with its ids");
            }
        }
        return command;
    }

    private static Fields read(byte @Nullable [] json) {
        if (json != null && json.length > Limits.COMMAND_BYTES) {
            Json.readObject(json, (name, value) -> {});
            throw new ContractException(
                    ContractException.Kind.INVALID, null, "A command is at most " + Limits.COMMAND_BYTES + " bytes");
        }
        Fields fields = new Fields();
        Json.readObject(json, fields::read);
        return fields;
    }

    private static Fields readVersionOne(byte[] json) {
        Fields fields = read(json);
        if (fields.schemaVersion() > 1) {
            throw ContractException.unsupportedVersion(fields.schemaVersion());
        }
        return fields;
    }

    private static void agree(Fields fields, String name, String expected, String problem) {
        String given = fields.optionalText(name);
        if (given != null && !given.equals(expected)) {
            throw ContractException.invalid(name, problem);
        }
    }

    private static Command command(Fields fields, String commandId, String cartId, boolean ownTypes) {
        CommandType type = TYPES.get(fields.text("type"));
        if (type == null || !(ownTypes || type.fromShopper())) {
            throw ContractException.invalid("type", "must be " + CLIENT_TYPES);
        }
        Action action =
                switch (type) {
                    case ADD_ITEM -> addItem(fields);
                    case SET_QUANTITY ->
                        new Action.SetQuantity(fields.text("itemId"), fields.integer("quantity"), fields.attributes());
                    case REMOVE_ITEM -> new Action.RemoveItem(fields.text("itemId"), fields.attributes());
                    case ADD_ITEMS -> new Action.AddItems(lines(fields));
                    case CHECKOUT ->
                        fields.optionalNumber("confirmWithin") == null
                                ? new Action.OnCart(type)
                                : new Action.PendingCheckout(fields.integer("confirmWithin"));
                    case CONFIRM_ORDER, EXPIRE_ORDER -> new Action.OnOrder(type, fields.text("orderId"));
                    case CANCEL_ORDER -> cancellation(type, fields, noLines(fields));
                    case CANCEL_LINES -> cancellation(type, fields, lines(fields));
                    case MERGE_CART -> new Action.MergeCart(fields.text("fromCartId"));
                    case CLEAR_CART, EXPIRE_HOLDS, PRUNE_CART, REPUBLISH_CART, DISCARD, UNKNOWN ->
                        new Action.OnCart(type);
                };
        return new Command(commandId, cartId, action, fields.optionalNumber("expectedVersion"));
    }

    private static Action addItem(Fields fields) {
        return new Action.AddItem(fields.text("itemId"), fields.integer("quantity"), fields.attributes());
    }

    private static Action cancellation(CommandType type, Fields fields, List<Order.Item> lines) {
        return new Action.OnOrder(
                type,
                fields.text("orderId"),
                fields.flag("onlyIfPending"),
                fields.flagOrTrue("restock"),
                fields.flag("restoreCart"),
                lines);
    }

    private static List<Order.Item> lines(Fields fields) {
        if (!fields.attributes().isEmpty()) {
            throw ContractException.invalid("attributes", "belongs in each of the lines");
        }
        return fields.list("lines", line -> LineCodec.read(line, 1));
    }

    /** Whoever names a part of an order does not mean to cancel all of it. */
    private static List<Order.Item> noLines(Fields fields) {
        for (String name : List.of("itemId", "lines")) {
            if (!fields.isEmpty(name)) {
                throw ContractException.invalid(
                        name,
                        "does not go with CANCEL_ORDER, which cancels the whole order. For a part, send CANCEL_LINES");
            }
        }
        return List.of();
    }
}
