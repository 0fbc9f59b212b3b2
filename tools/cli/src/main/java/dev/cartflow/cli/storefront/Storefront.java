package dev.cartflow.cli.storefront;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.cartflow.cli.client.Api;
import dev.cartflow.cli.client.ApiFailure;
import dev.cartflow.cli.command.Jsons;
import dev.cartflow.cli.servers.Ports;
import dev.cartflow.contracts.Limits;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.ClassPathResource;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Serves examples/storefront, and stands in for the two things that a shop has of its own: a sign-in that asks for no
 * password, and a payment that costs nothing. Both reach only carts whose ids start with {@code storefront-}.
 */
public final class Storefront implements AutoCloseable {
    private static final Map<String, String> FILES = Map.of(
            "/index.html",
            "text/html",
            "/shop.js",
            "text/javascript",
            "/cartflow.js",
            "text/javascript",
            "/style.css",
            "text/css");
    private static final Pattern OWN_CART = Pattern.compile("storefront-[a-z0-9-]{1,60}");
    private static final Duration TOKEN_LIFE = Duration.ofHours(1);

    /** Where the page finds Cartflow. */
    public record Addresses(String producer, String inventory, String zipkin) {}

    /** Signs a token for a subject and its scopes. With access control off it returns null. */
    public interface Tokens {
        @Nullable
        String sign(String subject, List<String> scopes, Instant expiry);
    }

    private final ExecutorService threads = Executors.newFixedThreadPool(4);
    private final HttpServer server;
    private final Addresses addresses;
    private final Tokens tokens;

    public Storefront(int port, Addresses addresses, Tokens tokens) throws IOException {
        this.addresses = addresses;
        this.tokens = tokens;
        server = HttpServer.create(Ports.address(port), 0);
        server.createContext("/", this::serve);
        server.setExecutor(threads);
        server.start();
    }

    public static List<String> origins(int port) {
        return List.of(Ports.url(port), "http://localhost:" + port);
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }

    private void serve(HttpExchange exchange) throws IOException {
        String path = exchange.getRequestURI().getPath().replaceFirst("^/$", "/index.html");
        String own = "http://" + exchange.getRequestHeaders().getFirst("Host");
        String origin = exchange.getRequestHeaders().getFirst("Origin");
        boolean posted = exchange.getRequestMethod().equals("POST");
        try {
            if (!origins(server.getAddress().getPort()).contains(own) || (origin != null && !origin.equals(own))) {
                answer(exchange, 403, Map.of("detail", "Only the storefront's own page may call this"));
            } else if (posted && (path.equals("/token") || path.equals("/payment"))) {
                JsonNode request =
                        Jsons.MAPPER.readTree(exchange.getRequestBody().readNBytes(Limits.COMMAND_BYTES));
                answer(exchange, 200, path.equals("/token") ? token(request) : pay(request));
            } else if (path.equals("/config.json")) {
                answer(
                        exchange,
                        200,
                        Jsons.MAPPER.<ObjectNode>valueToTree(addresses).put("hasBackEnd", true));
            } else if (FILES.containsKey(path)) {
                send(
                        exchange,
                        200,
                        FILES.get(path) + "; charset=utf-8",
                        new ClassPathResource("storefront" + path).getContentAsByteArray());
            } else {
                answer(exchange, 404, Map.of("detail", "No such page"));
            }
        } catch (IllegalArgumentException | JacksonException e) {
            answer(exchange, 400, Map.of("detail", "Send JSON whose cartId is like " + OWN_CART));
        } catch (ApiFailure e) {
            answer(exchange, e.isPassing() ? 503 : 409, Map.of("detail", String.valueOf(e.getMessage())));
        } finally {
            exchange.close();
        }
    }

    private JsonNode token(JsonNode request) {
        return Jsons.object()
                .put(
                        "token",
                        tokens.sign(cartId(request), List.of(), Instant.now().plus(TOKEN_LIFE)));
    }

    /** What a shop's back end does when its payment provider reports. */
    private JsonNode pay(JsonNode request) {
        String token = tokens.sign(
                "storefront", List.of("cartflow.carts"), Instant.now().plus(TOKEN_LIFE));
        String orderId = Jsons.text(request, "orderId");
        return new Api("cart-producer", addresses.producer(), token)
                .command(
                        cartId(request),
                        request.path("paid").asBoolean(false)
                                ? Map.of("type", "CONFIRM_ORDER", "orderId", orderId)
                                : Map.of(
                                        "type",
                                        "CANCEL_ORDER",
                                        "orderId",
                                        orderId,
                                        "onlyIfPending",
                                        true,
                                        "restoreCart",
                                        true));
    }

    private static String cartId(JsonNode request) {
        String cartId = Jsons.text(request, "cartId");
        if (!OWN_CART.matcher(cartId).matches()) {
            throw new IllegalArgumentException();
        }
        return cartId;
    }

    private static void answer(HttpExchange exchange, int status, Object body) throws IOException {
        send(exchange, status, Api.JSON, Jsons.MAPPER.writeValueAsBytes(body));
    }

    private static void send(HttpExchange exchange, int status, String type, byte[] body) throws IOException {
        exchange.getResponseHeaders().set("Content-Type", type);
        exchange.getResponseHeaders().set("Cache-Control", "no-store");
        exchange.sendResponseHeaders(status, body.length);
        exchange.getResponseBody().write(body);
    }
}
