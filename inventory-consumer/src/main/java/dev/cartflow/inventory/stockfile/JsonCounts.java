package dev.cartflow.inventory.stockfile;

import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.TextFile;
import java.math.BigDecimal;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.json.JsonFactory;

/** Reads a JSON array of items' counts and settings, one element at a time. */
public final class JsonCounts implements CountSource {
    private static final JsonFactory FACTORY = JsonFactory.builder()
            .disable(JsonFactory.Feature.CANONICALIZE_PROPERTY_NAMES)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxNestingDepth(Limits.JSON_DEPTH)
                    .maxStringLength(Limits.COMMAND_BYTES)
                    .maxNumberLength(40)
                    .build())
            .build();

    private static final Set<String> KNOWN =
            Set.of("itemId", "onHand", "expectedOnHand", "maxPerCart", "allowBackorder", "forSale");

    private final byte[] file;

    public JsonCounts(byte[] file) {
        this.file = file;
    }

    @Override
    public String placeName() {
        return "element";
    }

    @Override
    public Reading read(Consumer<Count> counts, Consumer<BadRow> badRows) {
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
        return new Reading(null, List.of(), 0, List.of());
    }

    private Count count(JsonParser parser, long element) {
        if (!parser.isExpectedStartObjectToken()) {
            throw problem(element, "it must be an object with itemId and onHand");
        }
        Set<String> given = new HashSet<>(4);
        String itemId = null;
        Long onHand = null;
        Long expected = null;
        Integer cap = null;
        Boolean allowBackorder = null;
        Boolean forSale = null;
        for (String name = parser.nextName(); name != null; name = parser.nextName()) {
            boolean isNull = parser.nextToken() == JsonToken.VALUE_NULL;
            if (KNOWN.contains(name) && !given.add(name)) {
                throw problem(element, name + " is given twice");
            }
            switch (name) {
                case "itemId" -> itemId = parser.currentToken() == JsonToken.VALUE_STRING ? parser.getString() : null;
                case "onHand" -> onHand = number(parser, 0, Limits.ON_HAND, element);
                case "expectedOnHand" -> expected = isNull ? null : (Long) number(parser, 0, Limits.ON_HAND, element);
                case "maxPerCart" ->
                    cap = isNull ? Count.Settings.NO_CAP : (int) number(parser, 1, Limits.LINE_QUANTITY, element);
                case "allowBackorder" -> allowBackorder = isNull ? null : (Boolean) flag(parser, element);
                case "forSale" -> forSale = isNull ? null : (Boolean) flag(parser, element);
                default -> {}
            }
            parser.skipChildren();
        }
        if (itemId == null) {
            throw problem(element, "itemId is required, as a string");
        }
        Count.Settings settings = new Count.Settings(cap, allowBackorder, forSale);
        if (onHand == null && settings.equals(Count.Settings.UNCHANGED)) {
            throw problem(element, "onHand must be a whole number from 0 to " + Limits.ON_HAND);
        }
        try {
            return new Count(element, Ids.itemId(itemId), onHand, expected, settings, 0);
        } catch (ContractException e) {
            throw problem(element, e.getMessage());
        }
    }

    private boolean flag(JsonParser parser, long element) {
        if (!parser.currentToken().isBoolean()) {
            throw problem(element, parser.currentName() + " must be true or false");
        }
        return parser.getBooleanValue();
    }

    private long number(JsonParser parser, long least, long most, long element) {
        BigDecimal value = parser.currentToken().isNumeric() ? parser.getDecimalValue() : null;
        if (value == null
                || value.compareTo(BigDecimal.valueOf(least)) < 0
                || value.compareTo(BigDecimal.valueOf(most)) > 0
                || value.stripTrailingZeros().scale() > 0) {
            throw problem(element, parser.currentName() + " must be a whole number from " + least + " to " + most);
        }
        return value.stripTrailingZeros().longValueExact();
    }

    private StockFileException problem(long element, String problem) {
        return new StockFileException(placeName(), element, problem);
    }
}
