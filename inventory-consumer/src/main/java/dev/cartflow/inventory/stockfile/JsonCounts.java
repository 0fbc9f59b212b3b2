package dev.cartflow.inventory.stockfile;

import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.TextFile;
import java.math.BigDecimal;
import java.util.function.Consumer;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.json.JsonFactory;

/** Reads a JSON array of {@code {"itemId","onHand"}}, one element at a time. */
public final class JsonCounts implements CountSource {
    private static final JsonFactory FACTORY = JsonFactory.builder()
            .disable(JsonFactory.Feature.CANONICALIZE_PROPERTY_NAMES)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxNestingDepth(Limits.JSON_DEPTH)
                    .maxStringLength(Limits.COMMAND_BYTES)
                    .maxNumberLength(40)
                    .build())
            .build();

    private final byte[] file;

    public JsonCounts(byte[] file) {
        this.file = file;
    }

    @Override
    public String placeName() {
        return "element";
    }

    @Override
    public void read(Consumer<Count> counts) {
        long element = 1;
        try (JsonParser parser = FACTORY.createParser(ObjectReadContext.empty(), TextFile.open(file, null))) {
            if (parser.nextToken() != JsonToken.START_ARRAY) {
                throw problem(
                        element,
                        "the body must be a JSON array of {\"itemId\",\"onHand\"}; send a CSV file as text/csv");
            }
            for (; parser.nextToken() != JsonToken.END_ARRAY; element++) {
                counts.accept(count(parser, element));
            }
            if (parser.nextToken() != null) {
                throw problem(element, "more follows the closing ]");
            }
        } catch (JacksonException | NumberFormatException e) {
            throw problem(
                    element,
                    "the JSON is broken, holds an overlong value, or nests deeper than " + Limits.JSON_DEPTH
                            + " levels");
        }
    }

    private Count count(JsonParser parser, long element) {
        if (!parser.isExpectedStartObjectToken()) {
            throw problem(element, "it must be an object with itemId and onHand");
        }
        String itemId = null;
        BigDecimal onHand = null;
        for (String name = parser.nextName(); name != null; name = parser.nextName()) {
            JsonToken value = parser.nextToken();
            if ((name.equals("itemId") && itemId != null) || (name.equals("onHand") && onHand != null)) {
                throw problem(element, name + " is given twice");
            } else if (name.equals("itemId") && value == JsonToken.VALUE_STRING) {
                itemId = parser.getString();
            } else if (name.equals("onHand") && value.isNumeric()) {
                onHand = parser.getDecimalValue();
            }
            parser.skipChildren();
        }
        if (itemId == null) {
            throw problem(element, "itemId is required, as a string");
        }
        if (onHand == null
                || onHand.signum() < 0
                || onHand.compareTo(BigDecimal.valueOf(Limits.ON_HAND)) > 0
                || onHand.stripTrailingZeros().scale() > 0) {
            throw problem(element, "onHand must be a whole number from 0 to " + Limits.ON_HAND);
        }
        try {
            return new Count(
                    element, Ids.itemId(itemId), onHand.stripTrailingZeros().longValueExact());
        } catch (ContractException e) {
            throw problem(element, e.getMessage());
        }
    }

    private StockFileException problem(long element, String problem) {
        return new StockFileException(placeName(), element, problem);
    }
}
