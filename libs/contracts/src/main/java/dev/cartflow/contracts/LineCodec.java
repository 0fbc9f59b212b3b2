package dev.cartflow.contracts;

import java.util.List;
import java.util.Map;
import tools.jackson.core.JsonGenerator;

/** The JSON form of lines, which commands and events share. */
final class LineCodec {
    private LineCodec() {}

    static Order.Item read(Fields line, int leastQuantity) {
        String itemId = Ids.itemId(line.text("itemId"));
        int quantity = line.integer("quantity");
        checkQuantity(quantity, leastQuantity);
        return new Order.Item(itemId, quantity, line.attributes());
    }

    static void checkQuantity(int quantity, int least) {
        if (quantity < least || quantity > Limits.LINE_QUANTITY) {
            throw ContractException.invalid("quantity", "must be from " + least + " to " + Limits.LINE_QUANTITY);
        }
    }

    static void write(JsonGenerator json, String name, List<Order.Item> items) {
        json.writeArrayPropertyStart(name);
        for (Order.Item item : items) {
            start(json, item.itemId(), item.quantity(), item.attributes());
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    static void start(JsonGenerator json, String itemId, int quantity, Map<String, String> attributes) {
        json.writeStartObject();
        json.writeStringProperty("itemId", itemId);
        json.writeNumberProperty("quantity", quantity);
        writeAttributes(json, attributes);
    }

    static void writeAttributes(JsonGenerator json, Map<String, String> attributes) {
        if (!attributes.isEmpty()) {
            json.writeObjectPropertyStart("attributes");
            attributes.forEach(json::writeStringProperty);
            json.writeEndObject();
        }
    }
}
