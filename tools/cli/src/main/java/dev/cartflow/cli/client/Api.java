package dev.cartflow.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.cli.command.CommandFailure;
import dev.cartflow.cli.command.Jsons;
import dev.cartflow.cli.command.ProgressTimeout;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;

/** One service's HTTP interface. Errors become an {@link ApiFailure} that says what the service said. */
public final class Api {
    public static final String JSON = "application/json";
    public static final int PAGE = 1000;

    private static final HttpClient HTTP = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(Duration.ofSeconds(5))
            .build();

    private final String name;
    private final String baseUrl;
    private final @Nullable String token;
    private final Duration timeout;

    public Api(String name, String baseUrl, @Nullable String token) {
        this(name, baseUrl, token, Duration.ofMinutes(5));
    }

    private Api(String name, String baseUrl, @Nullable String token, Duration timeout) {
        this.name = name;
        this.baseUrl = baseUrl;
        this.token = token;
        this.timeout = timeout;
    }

    public Api within(Duration limit) {
        return new Api(name, baseUrl, token, limit);
    }

    public String baseUrl() {
        return baseUrl;
    }

    /** Encodes text as one path segment or one query value. */
    public static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }

    /** Adds a parameter to a path that may have a query already. */
    public static String with(String path, String parameter, Object value) {
        return path + (path.contains("?") ? "&" : "?") + parameter + "=" + encode(value.toString());
    }

    public JsonNode get(String path) {
        return json(download(path));
    }

    public byte[] download(String path) {
        return successful(exchange(unsampled(path).GET()));
    }

    /** The body of a response of any size. The caller closes it. */
    public InputStream stream(String path) throws IOException {
        HttpResponse<InputStream> response = exchange(unsampled(path).GET(), HttpResponse.BodyHandlers.ofInputStream());
        if (response.statusCode() / 100 == 2) {
            return response.body();
        }
        try (InputStream body = response.body()) {
            throw failure(response, body.readAllBytes());
        }
    }

    public JsonNode post(String path, Object body) {
        return post(path, JSON, Jsons.MAPPER.writeValueAsBytes(body));
    }

    public JsonNode post(String path, String contentType, byte[] body) {
        return json(successful(
                exchange(request(path).header("Content-Type", contentType).POST(BodyPublishers.ofByteArray(body)))));
    }

    /** Sends a command under a new id, and returns its outcome, which may still be pending after 10 seconds. */
    public JsonNode command(String cartId, Map<String, Object> command) {
        return command(cartId, command, UUID.randomUUID().toString());
    }

    public JsonNode command(String cartId, Map<String, Object> command, String idempotencyKey) {
        return json(successful(exchange(request("/api/carts/" + encode(cartId) + "/commands")
                .header("Content-Type", JSON)
                .header("Prefer", "wait=10")
                .header("Idempotency-Key", idempotencyKey)
                .POST(BodyPublishers.ofByteArray(Jsons.MAPPER.writeValueAsBytes(command))))));
    }

    /** A POST that only reads. */
    public JsonNode lookUp(String path, Object body) {
        return json(successful(exchange(unsampled(path)
                .header("Content-Type", JSON)
                .POST(BodyPublishers.ofByteArray(Jsons.MAPPER.writeValueAsBytes(body))))));
    }

    public JsonNode delete(String path) {
        return json(successful(exchange(request(path).DELETE())));
    }

    /** Passes the items of a paginated list to {@code action}, one page at a time. */
    public void forEachPage(String path, Consumer<List<JsonNode>> action) {
        String first = with(path, "limit", PAGE);
        String next = "";
        do {
            JsonNode page = get(next.isEmpty() ? first : with(first, "after", next));
            action.accept(page.path("items").valueStream().toList());
            next = Jsons.text(page, "next");
        } while (!next.isEmpty());
    }

    public List<JsonNode> all(String path) {
        List<JsonNode> items = new ArrayList<>();
        forEachPage(path, items::addAll);
        return items;
    }

    public HttpRequest.Builder request(String path) {
        HttpRequest.Builder request =
                HttpRequest.newBuilder(URI.create(baseUrl + path)).timeout(timeout);
        return token == null ? request : request.header("Authorization", "Bearer " + token);
    }

    /** A request that is not traced. Reads are often polled, and would bury the traces that matter. */
    public HttpRequest.Builder unsampled(String path) {
        Random random = ThreadLocalRandom.current();
        return request(path)
                .header(
                        "traceparent",
                        String.format(
                                "00-%016x%016x-%016x-00", random.nextLong(), random.nextLong(), random.nextLong() | 1));
    }

    /** Returns the response, whatever its status. */
    public HttpResponse<byte[]> exchange(HttpRequest.Builder request) {
        return exchange(request, HttpResponse.BodyHandlers.ofByteArray());
    }

    private <T> HttpResponse<T> exchange(HttpRequest.Builder request, HttpResponse.BodyHandler<T> body) {
        try {
            return HTTP.send(request.build(), body);
        } catch (IOException e) {
            String why = e instanceof ConnectException
                    ? "no connection"
                    : e instanceof HttpTimeoutException ? "timed out" : e.toString();
            throw new ApiFailure(
                    ApiFailure.NO_RESPONSE, name + " does not respond at " + baseUrl + " (" + why + ").", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CommandFailure("Interrupted.", e);
        }
    }

    /** Retries an idempotent call while the service is busy or unavailable. */
    public static <T> T persisting(ProgressTimeout patience, Supplier<T> call) {
        while (true) {
            try {
                return call.get();
            } catch (ApiFailure e) {
                if (!e.isPassing() || !patience.pause(Duration.ofSeconds(1))) {
                    throw e;
                }
            }
        }
    }

    public JsonNode json(byte[] body) {
        try {
            return Jsons.MAPPER.readTree(body);
        } catch (JacksonException e) {
            throw new CommandFailure("The server at " + baseUrl + " did not return JSON. Is it " + name + "?", e);
        }
    }

    private byte[] successful(HttpResponse<byte[]> response) {
        if (response.statusCode() / 100 == 2) {
            return response.body();
        }
        throw failure(response, response.body());
    }

    private ApiFailure failure(HttpResponse<?> response, byte[] body) {
        int status = response.statusCode();
        String message = name + " returned " + status + problem(response, body);
        return new ApiFailure(
                status,
                status == 401 ? message + " Give a valid token with --token or CARTFLOW_TOKEN." : message,
                null);
    }

    private String problem(HttpResponse<?> response, byte[] body) {
        if (!response.headers().firstValue("Content-Type").orElse("").contains("json")) {
            return " for " + response.uri() + ".";
        }
        JsonNode problem = json(body);
        String detail = Jsons.text(problem, "detail");
        String errorId = response.statusCode() >= 500 ? Jsons.text(problem, "errorId") : "";
        return (" " + Jsons.text(problem, "code")).stripTrailing()
                + (detail.isEmpty() ? "" : ": " + detail)
                + (errorId.isEmpty() ? "" : " (error id " + errorId + ")")
                + (detail.endsWith(".") && errorId.isEmpty() ? "" : ".");
    }
}
