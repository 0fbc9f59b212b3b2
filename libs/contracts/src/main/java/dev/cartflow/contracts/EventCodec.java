package dev.cartflow.contracts;

import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;

/** The JSON form of events. Decoding gives an event or throws a {@link ContractException}, and nothing else. */
public final class EventCodec {
    private record Elements(List<Fields> elements) {}

    private record Timestamp(Instant instant, String text) {}

    /** The events of a batch share one time, so it is formatted and parsed once. */
    private static volatile Timestamp lastTime = new Timestamp(Instant.EPOCH, Instant.EPOCH.toString());

    private EventCodec() {}

    public static byte[] encode(CartEvent event) {
        return Json.writeObject(json -> {
            json.writeNumberProperty("schemaVersion", 1);
            json.writeStringProperty("eventId", event.eventId());
            json.writeStringProperty("commandId", event.commandId());
            json.writeStringProperty("cartId", event.cartId());
            json.writeStringProperty("type", event.type().name());
            json.writeStringProperty("status", event.status().name());
            writeIfPresent(json, "reason", event.reason());
            json.writeNumberProperty("version", event.version());
            json.writeBooleanProperty("reset", event.reset());
            json.writeArrayPropertyStart("lines");
            for (Line line : event.lines()) {
                startLine(json, line.itemId(), line.quantity());
                json.writeBooleanProperty("held", line.held());
                json.writeEndObject();
            }
            json.writeEndArray();
            Order order = event.order();
            if (order != null) {
                writeOrder(json, order);
            }
            json.writeStringProperty("occurredAt", format(event.occurredAt()));
            writeIfPresent(json, "traceId", event.traceId());
            writeIfPresent(json, "fingerprint", event.fingerprint());
        });
    }

    public static CartEvent decode(byte @Nullable [] json) {
        Fields fields = new Fields();
        Json.readObject(json, (name, parser) -> read(fields, name, parser));
        if (fields.schemaVersion() > 1) {
            throw ContractException.unsupportedVersion(fields.schemaVersion());
        }
        long version = fields.number("version");
        if (version < 0 || version > 1L << 53) {
            throw ContractException.invalid("version", "must be from 0 to 2^53");
        }
        List<Line> lines = new ArrayList<>(1);
        for (Fields line : lines(fields)) {
            lines.add(new Line(Ids.itemId(line.text("itemId")), quantity(line), line.flag("held")));
        }
        Fields order = fields.optional("order", Fields.class, "an object");
        return new CartEvent(
                fields.text("eventId"),
                Ids.commandId(fields.text("commandId")),
                Ids.cartId(fields.text("cartId")),
                fields.choice("type", CommandType.class),
                fields.choice("status", Status.class),
                fields.optionalText("reason") == null ? null : fields.choice("reason", Rejection.class),
                version,
                fields.flag("reset"),
                lines,
                order == null ? null : order(order),
                parse(fields.text("occurredAt")),
                fields.optionalText("traceId"),
                fields.optionalText("fingerprint"));
    }

    private static void writeOrder(JsonGenerator json, Order order) {
        json.writeObjectPropertyStart("order");
        json.writeStringProperty("orderId", order.orderId());
        json.writeArrayPropertyStart("lines");
        for (Order.Item item : order.lines()) {
            startLine(json, item.itemId(), item.quantity());
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeEndObject();
    }

    private static void startLine(JsonGenerator json, String itemId, int quantity) {
        json.writeStartObject();
        json.writeStringProperty("itemId", itemId);
        json.writeNumberProperty("quantity", quantity);
    }

    private static void writeIfPresent(JsonGenerator json, String name, @Nullable Object value) {
        if (value != null) {
            json.writeStringProperty(name, value.toString());
        }
    }

    private static void read(Fields fields, String name, JsonParser parser) {
        if (name.equals("order") && parser.isExpectedStartObjectToken()) {
            fields.put(name, object(parser));
        } else if (name.equals("lines") && parser.isExpectedStartArrayToken()) {
            List<Fields> elements = new ArrayList<>(1);
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                elements.add(parser.isExpectedStartObjectToken() ? object(parser) : new Fields());
                parser.skipChildren();
                if (elements.size() > Limits.CART_LINES) {
                    throw ContractException.invalid("lines", "must be at most " + Limits.CART_LINES);
                }
            }
            fields.put(name, new Elements(elements));
        } else {
            fields.read(name, parser);
        }
    }

    private static Fields object(JsonParser parser) {
        Fields fields = new Fields();
        Json.readFields(parser, (name, value) -> read(fields, name, value));
        return fields;
    }

    private static List<Fields> lines(Fields fields) {
        Elements lines = fields.optional("lines", Elements.class, "an array");
        return lines == null ? List.of() : lines.elements();
    }

    private static Order order(Fields order) {
        return new Order(
                order.text("orderId"),
                lines(order).stream()
                        .map(line -> new Order.Item(Ids.itemId(line.text("itemId")), quantity(line)))
                        .toList());
    }

    private static int quantity(Fields line) {
        int quantity = line.quantity();
        if (quantity < 0 || quantity > Limits.LINE_QUANTITY) {
            throw ContractException.invalid("quantity", "must be from 0 to " + Limits.LINE_QUANTITY);
        }
        return quantity;
    }

    private static String format(Instant instant) {
        Timestamp time = lastTime;
        if (time.instant().equals(instant)) {
            return time.text();
        }
        String text = instant.toString();
        lastTime = new Timestamp(instant, text);
        return text;
    }

    private static Instant parse(String text) {
        Timestamp time = lastTime;
        if (time.text().equals(text)) {
            return time.instant();
        }
        try {
            Instant instant = Instant.parse(text);
            if (instant.toString().equals(text)) {
                lastTime = new Timestamp(instant, text);
            }
            return instant;
        } catch (DateTimeException e) {
            throw ContractException.invalid("occurredAt", "must be a time such as 2026-01-01T10:00:00Z");
        }
    }
}
