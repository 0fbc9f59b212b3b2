package dev.cartflow.systemtests.harness;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.model.Json;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Predicate;
import tools.jackson.databind.JsonNode;

/** Reads traces back from Zipkin. */
public final class Zipkin {
    /** A span. A root's {@code parentId} is empty. */
    public record Span(String id, String parentId, String service, String name, String kind, Map<String, String> tags) {
        public boolean is(Service owner, String spanName) {
            return service.equals(owner.toString()) && name.equals(spanName);
        }

        public boolean failed() {
            return tags.containsKey("error");
        }
    }

    private final Http http;

    Zipkin(URI address) {
        http = new Http(address);
    }

    public static String newTraceId() {
        return UUID.randomUUID().toString().replace("-", "");
    }

    public static String traceparent(String traceId, boolean sampled) {
        return "00-" + traceId + "-00f067aa0ba902b7-" + (sampled ? "01" : "00");
    }

    /** The spans that have arrived so far. */
    public List<Span> trace(String traceId) {
        Response response = http.get("/api/v2/trace/" + traceId);
        return response.status() == 404
                ? List.of()
                : response.expect(200).json().valueStream().map(Zipkin::span).toList();
    }

    /** Waits for a matching span of the trace. */
    public Span await(String traceId, Predicate<Span> wanted) {
        return Waits.until(() -> trace(traceId), spans -> spans.stream().anyMatch(wanted)).stream()
                .filter(wanted)
                .findFirst()
                .orElseThrow();
    }

    private static Span span(JsonNode json) {
        Map<String, String> tags = new TreeMap<>();
        json.path("tags").forEachEntry((name, value) -> tags.put(name, value.asString()));
        return new Span(
                Json.text(json, "id"),
                Json.text(json, "parentId"),
                Json.text(json.path("localEndpoint"), "serviceName"),
                Json.text(json, "name"),
                Json.text(json, "kind"),
                tags);
    }
}
