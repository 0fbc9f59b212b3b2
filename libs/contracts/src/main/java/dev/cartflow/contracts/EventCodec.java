package dev.cartflow.contracts;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.DateTimeException;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;

/** The JSON form of events. Decoding gives an event or throws a {@link ContractException}, and nothing else. */
public final class EventCodec {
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
                LineCodec.start(json, line.itemId(), line.quantity(), line.attributes());
                json.writeBooleanProperty("held", line.held());
                json.writeEndObject();
            }
            json.writeEndArray();
            Order order = event.order();
            if (order != null) {
                writeOrder(json, order);
            }
            if (event.orderChange() != null) {
                writeOrderChange(json, event.orderChange());
            }
            if (event.cancellation() != null) {
                writeCancellation(json, event.cancellation());
            }
            if (!event.problems().isEmpty()) {
                writeProblems(json, event.problems());
            }
            if (event.merge() != null) {
                writeMerge(json, event.merge());
            }
            json.writeStringProperty("occurredAt", format(event.occurredAt()));
            writeIfPresent(json, "traceId", event.traceId());
            writeIfPresent(json, "fingerprint", event.fingerprint());
        });
    }

    public static CartEvent decode(byte @Nullable [] json) {
        Fields fields = new Fields();
        Json.readObject(json, fields::read);
        if (fields.schemaVersion() > 1) {
            throw ContractException.unsupportedVersion(fields.schemaVersion());
        }
        long version = fields.number("version");
        if (version < 0 || version > 1L << 53) {
            throw ContractException.invalid("version", "must be from 0 to 2^53");
        }
        List<Line> lines = fields.list("lines", EventCodec::line);
        Fields order = fields.optionalObject("order");
        Fields change = fields.optionalObject("orderChange");
        Fields merge = fields.optionalObject("merge");
        Fields cancellation = fields.optionalObject("cancellation");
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
                parse("occurredAt", fields.text("occurredAt")),
                fields.optionalText("traceId"),
                fields.optionalText("fingerprint"),
                change == null ? null : orderChange(change),
                merge == null ? null : merge(merge),
                cancellation == null ? null : cancellation(cancellation),
                fields.list("problems", EventCodec::problem));
    }

    /** Reads just the status of an event that {@link #encode} wrote, which is far cheaper than decoding it. */
    public static Status statusOf(byte[] encoded) {
        // The status is the sixth field, and no value before it can hold a quotation mark or a comma.
        int start = 0;
        for (int commas = 0; commas < 5; start++) {
            commas += encoded[start] == ',' ? 1 : 0;
        }
        start += "\"status\":\"".length();
        int end = start;
        while (encoded[end] != '"') {
            end++;
        }
        return Status.valueOf(new String(encoded, start, end - start, UTF_8));
    }

    private static void writeOrder(JsonGenerator json, Order order) {
        json.writeObjectPropertyStart("order");
        json.writeStringProperty("orderId", order.orderId());
        LineCodec.write(json, "lines", order.lines());
        if (order.confirmBy() != null) {
            json.writeStringProperty("status", order.status().name());
            json.writeStringProperty("confirmBy", order.confirmBy().toString());
        }
        json.writeEndObject();
    }

    private static void writeOrderChange(JsonGenerator json, OrderChange change) {
        json.writeObjectPropertyStart("orderChange");
        json.writeStringProperty("orderId", change.orderId());
        json.writeStringProperty("status", change.status().name());
        LineCodec.write(json, "lines", change.lines());
        if (!change.restock()) {
            json.writeBooleanProperty("restock", false);
        }
        if (!change.released().isEmpty()) {
            LineCodec.write(json, "released", change.released());
        }
        json.writeEndObject();
    }

    private static void writeMerge(JsonGenerator json, Merge merge) {
        json.writeObjectPropertyStart("merge");
        json.writeStringProperty("fromCartId", merge.fromCartId());
        json.writeStringProperty("intoCartId", merge.intoCartId());
        json.writeNumberProperty("fromVersion", merge.fromVersion());
        LineCodec.write(json, "released", merge.released());
        json.writeEndObject();
    }

    private static void writeCancellation(JsonGenerator json, Cancellation cancellation) {
        json.writeObjectPropertyStart("cancellation");
        json.writeStringProperty("orderId", cancellation.orderId());
        LineCodec.write(json, "lines", cancellation.lines());
        json.writeBooleanProperty("restock", cancellation.restock());
        json.writeNumberProperty("remaining", cancellation.remaining());
        json.writeEndObject();
    }

    private static void writeProblems(JsonGenerator json, List<Problem> problems) {
        json.writeArrayPropertyStart("problems");
        for (Problem problem : problems) {
            json.writeStartObject();
            json.writeStringProperty("itemId", problem.itemId());
            json.writeNumberProperty("requested", problem.requested());
            json.writeNumberProperty("available", problem.available());
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    private static void writeIfPresent(JsonGenerator json, String name, @Nullable Object value) {
        if (value != null) {
            json.writeStringProperty(name, value.toString());
        }
    }

    private static Line line(Fields line) {
        Order.Item item = LineCodec.read(line, 0);
        return new Line(item.itemId(), item.quantity(), line.flag("held"), item.attributes());
    }

    private static Problem problem(Fields problem) {
        return new Problem(
                Ids.itemId(problem.text("itemId")), problem.number("requested"), problem.number("available"));
    }

    private static Cancellation cancellation(Fields part) {
        return new Cancellation(
                part.text("orderId"), items(part, "lines"), part.flagOrTrue("restock"), part.number("remaining"));
    }

    private static Order order(Fields order) {
        String confirmBy = order.optionalText("confirmBy");
        return new Order(
                order.text("orderId"), items(order, "lines"), confirmBy == null ? null : parse("confirmBy", confirmBy));
    }

    private static OrderChange orderChange(Fields change) {
        return new OrderChange(
                change.text("orderId"),
                change.choice("status", OrderStatus.class),
                items(change, "lines"),
                change.flagOrTrue("restock"),
                items(change, "released"));
    }

    private static Merge merge(Fields merge) {
        return new Merge(
                Ids.fromCartId(merge.text("fromCartId")),
                Ids.cartId(merge.text("intoCartId")),
                merge.number("fromVersion"),
                items(merge, "released"));
    }

    private static List<Order.Item> items(Fields parent, String name) {
        return parent.list(name, line -> LineCodec.read(line, 0));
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

    static Instant parse(String field, String text) {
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
            throw ContractException.invalid(field, "must be a time such as 2026-01-01T10:00:00Z");
        }
    }
}
