package dev.cartflow.contracts;

import static java.util.Objects.requireNonNullElse;

import org.jspecify.annotations.Nullable;

/** The JSON form of stock changes. Decoding gives a change or throws a {@link ContractException}, and nothing else. */
public final class StockChangeCodec {
    private StockChangeCodec() {}

    public static byte[] encode(StockChange change) {
        return Json.writeObject(json -> {
            json.writeNumberProperty("schemaVersion", 1);
            json.writeStringProperty("changeId", change.changeId());
            json.writeStringProperty("itemId", change.itemId());
            json.writeNumberProperty("version", change.version());
            json.writeNumberProperty("delta", change.delta());
            json.writeNumberProperty("received", change.received());
            json.writeNumberProperty("onHand", change.onHand());
            json.writeNumberProperty("reserved", change.reserved());
            json.writeNumberProperty("pending", change.pending());
            json.writeNumberProperty("owed", change.owed());
            json.writeBooleanProperty("allowBackorder", change.allowBackorder());
            json.writeBooleanProperty("forSale", change.forSale());
            if (change.maxPerCart() != null) {
                json.writeNumberProperty("maxPerCart", change.maxPerCart());
            }
            StockChange.Adjustment adjustment = change.adjustment();
            if (adjustment != null) {
                json.writeStringProperty("idempotencyKey", adjustment.key());
                json.writeNumberProperty("requestedDelta", adjustment.delta());
                if (adjustment.reason() != null) {
                    json.writeStringProperty("reason", adjustment.reason().name());
                }
            }
            json.writeStringProperty("occurredAt", change.occurredAt().toString());
        });
    }

    public static StockChange decode(byte @Nullable [] json) {
        Fields fields = new Fields();
        Json.readObject(json, fields::read);
        if (fields.schemaVersion() > 1) {
            throw ContractException.unsupportedVersion(fields.schemaVersion());
        }
        Integer cap = fields.optionalNumber("maxPerCart") == null ? null : fields.integer("maxPerCart");
        if (cap != null && cap < 1) {
            throw ContractException.invalid("maxPerCart", "must be 1 or more");
        }
        return new StockChange(
                Ids.itemId(fields.text("itemId")),
                fields.number("version"),
                fields.number("delta"),
                fields.number("received"),
                fields.number("onHand"),
                fields.number("reserved"),
                requireNonNullElse(fields.optionalNumber("pending"), 0L),
                requireNonNullElse(fields.optionalNumber("owed"), 0L),
                cap,
                fields.flag("allowBackorder"),
                fields.flagOrTrue("forSale"),
                adjustment(fields),
                EventCodec.parse("occurredAt", fields.text("occurredAt")));
    }

    private static StockChange.@Nullable Adjustment adjustment(Fields fields) {
        String key = fields.optionalText("idempotencyKey");
        return key == null
                ? null
                : new StockChange.Adjustment(
                        Ids.commandId(key),
                        fields.number("requestedDelta"),
                        fields.optionalText("reason") == null ? null : fields.choice("reason", Rejection.class));
    }
}
