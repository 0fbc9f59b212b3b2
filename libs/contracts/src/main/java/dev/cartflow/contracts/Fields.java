package dev.cartflow.contracts;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;

/**
 * The known fields of a JSON object. They are collected first and validated afterwards, so that broken syntax and a
 * newer schema version are found whatever the order of the fields.
 */
final class Fields {
    private enum Odd {
        REPEATED,
        NULL,
        OTHER
    }

    private record Elements(List<Fields> elements) {}

    private static final Set<String> OBJECTS = Set.of("order", "orderChange", "cancellation", "merge");
    private static final Set<String> ARRAYS = Set.of("lines", "released", "problems", "attributes");
    private static final Pattern WHOLE = Pattern.compile("-?\\d{1,18}\\.0+");

    private final Map<String, Object> values = new HashMap<>();

    /** Keeps the value at the parser. Of objects and arrays, it keeps only those that messages have. */
    void read(String name, JsonParser parser) {
        if (parser.isExpectedStartObjectToken() && name.equals("attributes")) {
            Fields pairs = new Fields();
            Json.readFields(parser, (attribute, value) -> pairs.put(attribute, scalar(value)));
            put(name, pairs);
        } else if (parser.isExpectedStartObjectToken() && OBJECTS.contains(name)) {
            put(name, object(parser));
        } else if (parser.isExpectedStartArrayToken() && ARRAYS.contains(name)) {
            put(name, array(parser));
        } else {
            put(name, scalar(parser));
        }
    }

    private static Fields object(JsonParser parser) {
        Fields fields = new Fields();
        Json.readFields(parser, fields::read);
        return fields;
    }

    /** Keeps one element more than any array may have. */
    private static Elements array(JsonParser parser) {
        List<Fields> elements = new ArrayList<>(1);
        while (parser.nextToken() != JsonToken.END_ARRAY) {
            if (elements.size() <= Limits.CART_LINES) {
                elements.add(parser.isExpectedStartObjectToken() ? object(parser) : new Fields());
            }
            parser.skipChildren();
        }
        return new Elements(elements);
    }

    private void put(String name, Object value) {
        if (values.put(name, value) != null) {
            values.put(name, Odd.REPEATED);
        }
    }

    private static Object scalar(JsonParser parser) {
        return switch (parser.currentToken()) {
            case VALUE_STRING -> parser.getString();
            case VALUE_NUMBER_INT ->
                parser.getNumberType() == JsonParser.NumberType.BIG_INTEGER
                        ? Odd.OTHER
                        : (Object) parser.getLongValue();
            case VALUE_NUMBER_FLOAT -> wholeNumber(parser.getString());
            case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
            case VALUE_NULL -> Odd.NULL;
            default -> Odd.OTHER;
        };
    }

    /** Many languages write 2 as 2.0. */
    private static Object wholeNumber(String text) {
        return WHOLE.matcher(text).matches()
                ? (Object) Long.parseLong(text.substring(0, text.indexOf('.')))
                : Odd.OTHER;
    }

    <T> @Nullable T optional(String name, Class<T> type, String kind) {
        Object value = values.get(name);
        if (value == null || value == Odd.NULL) {
            return null;
        }
        if (!type.isInstance(value)) {
            throw ContractException.invalid(name, value == Odd.REPEATED ? "is given twice" : "must be " + kind);
        }
        return type.cast(value);
    }

    @Nullable
    String optionalText(String name) {
        return optional(name, String.class, "a string");
    }

    @Nullable
    Long optionalNumber(String name) {
        return optional(name, Long.class, "a whole number in range, with no quotes or exponent");
    }

    String text(String name) {
        return required(name, optionalText(name));
    }

    long number(String name) {
        return required(name, optionalNumber(name));
    }

    boolean flag(String name) {
        return Boolean.TRUE.equals(optional(name, Boolean.class, "true or false"));
    }

    boolean flagOrTrue(String name) {
        return !Boolean.FALSE.equals(optional(name, Boolean.class, "true or false"));
    }

    @Nullable
    Fields optionalObject(String name) {
        return optional(name, Fields.class, "an object");
    }

    /** Reads an array of objects, which may be absent. An error names the element. */
    <T> List<T> list(String name, Function<Fields, T> reader) {
        Elements array = optional(name, Elements.class, "an array");
        if (array == null) {
            return List.of();
        }
        if (array.elements().size() > Limits.CART_LINES) {
            throw ContractException.invalid(name, "must be at most " + Limits.CART_LINES);
        }
        List<T> list = new ArrayList<>(array.elements().size());
        try {
            array.elements().forEach(element -> list.add(reader.apply(element)));
        } catch (ContractException e) {
            throw e.within(name + '[' + list.size() + ']');
        }
        return list;
    }

    /** PHP writes an empty map as an empty array. */
    Map<String, String> attributes() {
        Fields pairs = isEmpty("attributes") ? null : optional("attributes", Fields.class, "an object of strings");
        if (pairs == null) {
            return Map.of();
        }
        Map<String, String> texts = new HashMap<>();
        pairs.values.forEach((name, value) -> {
            if (!(value instanceof String text)) {
                throw ContractException.invalid(
                        "attributes", value == Odd.REPEATED ? "has a name twice" : "must have strings as its values");
            }
            texts.put(name, text);
        });
        return Attributes.of(texts);
    }

    /** Generated clients send a field that is not set as null, an empty string or an empty array. */
    boolean isEmpty(String name) {
        Object value = values.get(name);
        return value == null
                || value == Odd.NULL
                || value.equals("")
                || (value instanceof Elements array && array.elements().isEmpty());
    }

    /** Clamps to the range of an int, so a number that is too large still fails its limit check. */
    int integer(String name) {
        return (int) Math.max(Integer.MIN_VALUE, Math.min(Integer.MAX_VALUE, number(name)));
    }

    boolean has(String name) {
        return values.containsKey(name);
    }

    <E extends Enum<E>> E choice(String name, Class<E> type) {
        try {
            return Enum.valueOf(type, text(name));
        } catch (IllegalArgumentException e) {
            throw ContractException.invalid(name, "must be one of " + Arrays.toString(type.getEnumConstants()));
        }
    }

    long schemaVersion() {
        long version = requireNonNullElse(optionalNumber("schemaVersion"), 1L);
        if (version < 1) {
            throw ContractException.invalid("schemaVersion", "must be 1 or more");
        }
        return version;
    }

    private static <T> T required(String name, @Nullable T value) {
        if (value == null) {
            throw ContractException.invalid(name, "is required");
        }
        return value;
    }
}
