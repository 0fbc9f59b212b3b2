package dev.cartflow.deadletter.replay;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.deadletter.DeadLetterSettings;
import dev.cartflow.deadletter.letters.LetterFilter;
import dev.cartflow.deadletter.records.Texts;
import dev.cartflow.web.ApiException;
import dev.cartflow.web.Bodies;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A body read strictly: a misspelt filter or {@code dryRun} must not turn into "everything, now". */
final class StrictBody {
    private static final int MAX_BYTES = 8 << 20;
    private static final int MAX_EDIT_BYTES = 1 << 20;
    private static final int MAX_NOTE_CHARS = 500;
    private static final JsonMapper JSON = JsonMapper.builder(JsonFactory.builder()
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxTokenCount(20_000)
                            .build())
                    .build())
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build();

    private final JsonNode body;

    StrictBody(byte[] bytes, List<String> members) {
        try {
            JsonNode parsed = JSON.readTree(bytes);
            body = parsed.isMissingNode() ? JSON.createObjectNode() : parsed;
        } catch (JacksonException e) {
            throw ApiException.invalid(null, "The body is not JSON, repeats a member, or is too deep or too long");
        }
        checkMembers(body, "The body", members);
    }

    static StrictBody read(HttpServletRequest request, String... members) throws IOException {
        if (request.getQueryString() != null && !request.getQueryString().isEmpty()) {
            throw ApiException.invalid(null, "This route takes its options in a JSON body, not in the query string");
        }
        return new StrictBody(Bodies.read(request, MAX_BYTES, "The body"), List.of(members));
    }

    LetterFilter filter() {
        JsonNode filter = body.path("filter");
        if (!filter.isObject()) {
            throw ApiException.invalid("filter", "filter must be an object; {} matches every open letter");
        }
        checkMembers(filter, "filter", LetterFilter.FIELDS);
        Map<String, String> fields = new HashMap<>();
        for (Map.Entry<String, JsonNode> field : filter.properties()) {
            if (field.getValue().isNull()) {
                throw ApiException.invalid(
                        field.getKey(), field.getKey() + " is null. Leave it out to match every letter");
            }
            fields.put(field.getKey(), filterValue(field.getKey(), field.getValue()));
        }
        if (!fields.computeIfAbsent("status", absent -> "OPEN").equalsIgnoreCase("OPEN")) {
            throw ApiException.invalid("status", "Only OPEN letters can be replayed or discarded");
        }
        return new LetterFilter(fields);
    }

    double rate(double otherwise) {
        if (!body.hasNonNull("ratePerSecond")) {
            return otherwise;
        }
        JsonNode given = body.path("ratePerSecond");
        double rate = given.isNumber() ? given.numberValue().doubleValue() : 0;
        if (rate < DeadLetterSettings.MIN_RATE || rate > DeadLetterSettings.MAX_RATE) {
            throw ApiException.invalid("ratePerSecond", "ratePerSecond must be a number from 0.01 to 1000000");
        }
        return rate;
    }

    boolean flag(String name) {
        if (body.has(name) && !body.path(name).isBoolean()) {
            throw ApiException.invalid(name, name + " must be true or false, and not null or text");
        }
        return body.path(name).booleanValue(false);
    }

    @Nullable
    String note() {
        String note = text("note");
        if (note != null && note.length() > MAX_NOTE_CHARS) {
            throw ApiException.invalid("note", "note is at most " + MAX_NOTE_CHARS + " characters");
        }
        return note == null || note.isBlank() ? null : Texts.storable(note, MAX_NOTE_CHARS);
    }

    @Nullable
    Edit edit() {
        String text = text("value");
        String base64 = text("valueBase64");
        boolean original = body.hasNonNull("original") && flag("original");
        if ((text != null && base64 != null) || (original && (text != null || base64 != null))) {
            throw ApiException.invalid("value", "Give only one of value, valueBase64 and original");
        }
        byte[] value = text != null ? text.getBytes(UTF_8) : base64 != null ? decode(base64) : null;
        if (value != null && value.length > MAX_EDIT_BYTES) {
            throw new ApiException(
                    HttpStatus.CONTENT_TOO_LARGE, "TOO_LARGE", "An edit is at most " + MAX_EDIT_BYTES + " bytes");
        }
        return value != null || original ? new Edit(value) : null;
    }

    private @Nullable String text(String name) {
        if (body.hasNonNull(name) && !body.path(name).isString()) {
            throw ApiException.invalid(name, name + " must be a string");
        }
        return body.hasNonNull(name) ? body.path(name).asString() : null;
    }

    private static byte[] decode(String base64) {
        try {
            return Base64.getDecoder().decode(base64);
        } catch (IllegalArgumentException e) {
            throw ApiException.invalid("valueBase64", "valueBase64 is not Base64");
        }
    }

    private static String filterValue(String name, JsonNode value) {
        if (name.equals("ids") && value.isArray()) {
            if (value.isEmpty()) {
                throw ApiException.invalid(name, "ids must name at least one letter");
            }
            return value.valueStream().map(id -> scalar(name, id)).collect(Collectors.joining(","));
        }
        return scalar(name, value);
    }

    private static String scalar(String name, JsonNode value) {
        if (!value.isString() && !value.isIntegralNumber()) {
            throw ApiException.invalid(name, name + " must be a string");
        }
        return value.asString();
    }

    private static void checkMembers(JsonNode object, String what, List<String> known) {
        if (!object.isObject()) {
            throw ApiException.invalid(null, what + " must be a JSON object");
        }
        for (String name : object.propertyNames()) {
            if (!known.contains(name)) {
                String field = Texts.storable(name, 64);
                throw ApiException.invalid(field, what + " takes " + String.join(", ", known) + ", but not " + field);
            }
        }
    }
}
