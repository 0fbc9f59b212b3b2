package dev.cartflow.systemtests.harness;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.model.Json;
import java.net.http.HttpResponse;
import java.util.List;
import tools.jackson.databind.JsonNode;

public record Response(HttpResponse<String> raw) {
    public int status() {
        return raw.statusCode();
    }

    public String body() {
        return raw.body();
    }

    /** Empty if there is no such header. */
    public String header(String name) {
        return raw.headers().firstValue(name).orElse("");
    }

    public JsonNode json() {
        return Json.parse(body());
    }

    /** A top-level string of the body; empty if there is none. */
    public String text(String field) {
        return Json.text(json(), field);
    }

    /** The {@code items} of a list. */
    public List<JsonNode> items() {
        return json().path("items").valueStream().toList();
    }

    public Response expect(int status) {
        assertThat(status()).as("%s", this).isEqualTo(status);
        return this;
    }

    @Override
    public String toString() {
        return raw.request().method() + " " + raw.uri() + " gave " + status() + " " + body();
    }
}
