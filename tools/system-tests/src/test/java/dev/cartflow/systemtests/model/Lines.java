package dev.cartflow.systemtests.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** The model's name for a line: its item's id and then, if it has attributes, a tab and those as JSON. */
public final class Lines {
    private Lines() {}

    /** Attributes are given as name, value, name, value. */
    public static String of(String itemId, String... attributes) {
        Map<String, String> pairs = new TreeMap<>();
        for (int i = 0; i < attributes.length; i += 2) {
            pairs.put(attributes[i], attributes[i + 1]);
        }
        return pairs.isEmpty() ? itemId : itemId + '\t' + Json.write(pairs);
    }

    public static String of(JsonNode line) {
        return of(
                Json.text(line, "itemId"),
                line.path("attributes")
                        .propertyStream()
                        .flatMap(
                                pair -> Stream.of(pair.getKey(), pair.getValue().asString("")))
                        .toArray(String[]::new));
    }

    public static String item(String line) {
        int end = line.indexOf("\t{");
        return end < 0 ? line : line.substring(0, end);
    }

    public static Map<String, Long> byItem(Map<String, Integer> quantities) {
        Map<String, Long> units = new TreeMap<>();
        quantities.forEach((line, quantity) -> units.merge(item(line), (long) quantity, Long::sum));
        return units;
    }

    /** How many of a cart's 5,000 lines it takes. */
    static int size(String line) {
        int bytes = line.getBytes(UTF_8).length + (line.equals(item(line)) ? 0 : ",\"attributes\":".length() - 1);
        return (bytes + 127) / 128;
    }

    /** The fields that name the line in a command. */
    static Map<String, Object> fields(String line, @Nullable Integer quantity) {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("itemId", item(line));
        fields.put("quantity", quantity);
        fields.put(
                "attributes",
                line.equals(item(line))
                        ? null
                        : Json.parse(line.substring(item(line).length() + 1)));
        fields.values().removeIf(Objects::isNull);
        return fields;
    }

    static boolean isValid(JsonNode line) {
        String id = Json.text(line, "itemId");
        JsonNode attributes = line.path("attributes");
        return !id.isEmpty()
                && id.getBytes(UTF_8).length <= 64
                && UTF_8.newEncoder().canEncode(id)
                && id.chars().noneMatch(Character::isISOControl)
                && (attributes.isMissingNode()
                        || attributes.isNull()
                        || attributes.isObject()
                        || attributes.toString().equals("[]"))
                && attributes.size() <= 16
                && attributes
                        .propertyStream()
                        .allMatch(pair ->
                                !pair.getKey().isEmpty() && pair.getValue().isString())
                && attributes
                                .propertyStream()
                                .mapToInt(
                                        pair -> (pair.getKey() + pair.getValue().asString()).getBytes(UTF_8).length)
                                .sum()
                        <= 1024;
    }
}
