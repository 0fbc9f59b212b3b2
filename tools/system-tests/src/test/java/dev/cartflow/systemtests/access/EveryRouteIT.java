package dev.cartflow.systemtests.access;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.until;
import static dev.cartflow.systemtests.harness.Workspace.unique;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.SoftAssertions.assertSoftly;

import com.nimbusds.jose.JOSEException;
import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.access.Routes.Access;
import dev.cartflow.systemtests.access.Routes.Holder;
import dev.cartflow.systemtests.harness.EventClient;
import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.InJvmInstance;
import dev.cartflow.systemtests.harness.Instance;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Workspace;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Json;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToIntFunction;
import org.junit.jupiter.api.Test;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.servlet.mvc.method.RequestMappingInfoHandlerMapping;
import tools.jackson.databind.JsonNode;

class EveryRouteIT extends SystemTest {
    private static final String ALL = "cartflow.carts cartflow.operate";

    private final Issuer issuer = new Issuer();
    private final Cart cart = shop.cart();
    private final String[] owner = issuer.token(cart.id(), "");
    private final String[] operator = issuer.token("olive", "cartflow.operate");
    private final Map<Holder, String[]> valid = Map.of(
            Holder.OWNER,
            owner,
            Holder.OTHER_SHOPPER,
            issuer.token("mallory", "openid cartflow cartflow.cart"),
            Holder.CARTS_SCOPE,
            issuer.token("shop", "cartflow.carts"),
            Holder.OPERATE_SCOPE,
            operator);
    private final Map<String, String[]> invalid = Map.of(
            "no token", new String[0],
            "an expired token", issuer.token(cart.id(), ALL, "cartflow", Duration.ofMinutes(-1)),
            "another audience", issuer.token(cart.id(), ALL, "billing", Duration.ofHours(1)),
            "another key", new Issuer().token(cart.id(), ALL));

    EveryRouteIT() throws JOSEException, IOException {}

    /** One test, since four services with access control on take seconds to start. */
    @Test
    void everyRouteAdmitsItsCallersAndNoOthers() {
        InJvmInstance session = stack.services().add(Service.SESSION, issuer.trusted());
        InJvmInstance inventory = stack.services().add(Service.INVENTORY, issuer.trusted());
        InJvmInstance producer = stack.services()
                .add(
                        Service.PRODUCER,
                        issuer.trusted(
                                "cartflow.producer.session-url",
                                url(session),
                                "cartflow.producer.shopper-confirm-within",
                                "15m"));
        InJvmInstance deadLetter = stack.services()
                .add(Service.DEAD_LETTER, issuer.trusted("cartflow.dead-letter.inventory-url", url(inventory)));

        for (Instance consumer : List.of(inventory, session)) {
            assertThat(consumer.http()
                            .get("/actuator/health/breaker")
                            .expect(200)
                            .body())
                    .isEqualTo("{\"status\":\"UP\"}");
        }
        walk(Service.PRODUCER, producer);
        walk(Service.INVENTORY, inventory);
        walk(Service.SESSION, session);
        walk(Service.DEAD_LETTER, deadLetter);

        aShoppersTokenNamesTheCartAndIsPassedOn(producer.http());
        aShopperNeitherPaysNorTakesAnothersCart(producer.http());
        aStreamEndsWithItsToken(producer.http());
        theConsoleLoadsAndTheAuditLogNamesTheOperator(deadLetter.http());
        assertThat(Workspace.read(Workspace.servicesLog())).doesNotContain(signature(owner), signature(operator));
    }

    private void walk(Service service, InJvmInstance instance) {
        Map<String, Access> expected = Routes.of(service);
        Set<String> offered = routes(instance);
        assertThat(offered.stream().filter(route -> Routes.shared(route).isEmpty()))
                .as("the routes of %s, which Routes must list", service)
                .containsExactlyInAnyOrderElementsOf(expected.keySet());

        assertSoftly(softly -> offered.forEach(route -> {
            Access access = Routes.shared(route).orElseGet(() -> expected.get(route));
            ToIntFunction<String[]> status = token -> status(instance.http(), route, token);
            if (access == Access.PUBLIC) {
                softly.assertThat(status.applyAsInt(new String[0]))
                        .as("%s %s", service, route)
                        .isLessThan(400);
                return;
            }
            invalid.forEach((flaw, token) -> softly.assertThat(status.applyAsInt(token))
                    .as("%s %s with %s", service, route, flaw)
                    .isEqualTo(401));
            valid.forEach((holder, token) -> {
                var answer = softly.assertThat(status.applyAsInt(token)).as("%s %s for %s", service, route, holder);
                if (access.admits(holder)) {
                    answer.isNotIn(401, 403, 500, 502);
                } else {
                    answer.isEqualTo(403);
                }
            });
        }));
        instance.http().get("/actuator/health/liveness").expect(200);
        instance.http().get("/actuator/health/readiness").expect(200);
        instance.http()
                .get("/api/not-a-route-yet", valid.get(Holder.CARTS_SCOPE))
                .expect(403);
    }

    /** The body and the limit are bad, so that a caller who is let in changes nothing. */
    private int status(Http service, String route, String[] token) {
        String[] parts = route.split(" ", 2);
        String path = parts[1].replace("{cartId}", cart.id()).replaceAll("\\{[^}]+}|\\*\\*", "0");
        if (path.endsWith("/events") || path.endsWith("/change-stream")) {
            try (EventClient stream = new EventClient(service, path, token)) {
                return stream.status();
            }
        }
        return (parts[0].equals("POST")
                        ? service.post(path + "?limit=0", "{", token)
                        : service.send(parts[0], path, BodyPublishers.noBody(), token))
                .status();
    }

    private void aShoppersTokenNamesTheCartAndIsPassedOn(Http producer) {
        Map<String, Object> add = Map.of("itemId", shop.item(5), "quantity", 1);
        String[] headers = {owner[0], owner[1], "X-User-Id", "someone-else", "Idempotency-Key", "only"};

        Response added = until(() -> producer.post("/api/cart/add", add, headers), answer -> answer.status() == 200);

        assertThat(added.text("cartId")).isEqualTo(cart.id());
        assertThat(producer.get("/api/carts/" + cart.id(), owner)
                        .expect(200)
                        .json()
                        .path("lines"))
                .hasSize(1);
        eventually(
                () -> assertThat(producer.get("/actuator/prometheus", operator).body())
                        .contains("cartflow_outcome_stream_open 1"));
        producer.post(
                        "/api/carts/" + cart.id() + "/commands",
                        cart.clear().body(),
                        owner[0],
                        owner[1],
                        "Prefer",
                        "wait=10")
                .expect(200);
    }

    private void aShopperNeitherPaysNorTakesAnothersCart(Http producer) {
        Cart guest = shop.cart();
        String item = shop.item(9);
        shop.run(guest.add(item, 1), cart.add(item, 1));
        String unpaid = shop.place(cart.checkout(600));
        shop.run(cart.add(item, 1));
        String paid = shop.place(cart.checkout());

        post(producer, cart.confirm(unpaid), "").expect(403);
        assertThat(post(producer, cart.cancel(paid), "").expect(403).text("code"))
                .isEqualTo("ORDER_CONFIRMED");
        post(producer, cart.cancelLines(paid, Map.of(item, 1)), "").expect(403);
        post(producer, cart.cancel(paid, CartCommand.Flag.RESTORE_CART), "").expect(403);
        post(producer, cart.cancel(unpaid, CartCommand.Flag.NO_RESTOCK), "").expect(403);
        post(producer, cart.cancelLines(unpaid, Map.of(item, 1), CartCommand.Flag.NO_RESTOCK), "")
                .expect(403);
        post(producer, cart.cancel(unpaid, CartCommand.Flag.RESTORE_CART), "").expect(200);
        assertThat(shop.stored(cart).quantities()).isEqualTo(Map.of(item, 1));
        assertThat(List.of(shop.orderStatus(cart, unpaid), shop.orderStatus(cart, paid)))
                .containsExactly("CANCELLED", "CONFIRMED");

        for (CartCommand free : List.of(cart.checkout(), cart.checkout(604_800))) {
            shop.run(cart.add(item, 1));
            JsonNode order = stack.inventory()
                    .get("/api/orders?orderId="
                            + post(producer, free, "").expect(200).text("orderId"))
                    .items()
                    .get(0);
            assertThat(Duration.between(
                            Instant.parse(Json.text(order, "placedAt")), Instant.parse(Json.text(order, "confirmBy"))))
                    .hasMinutes(15);
        }

        for (String wrong :
                List.of("", "x.y.z", owner[1], issuer.token(guest.id(), "", "billing", Duration.ofHours(1))[1])) {
            assertThat(post(producer, cart.merge(guest), wrong).expect(403).text("detail"))
                    .contains("Cartflow-From-Token");
        }
        assertThat(shop.stored(guest).lines()).hasSize(1);
        post(producer, cart.merge(guest), issuer.token(guest.id(), "")[1].substring("Bearer ".length()))
                .expect(200);
        assertThat(shop.stored(guest).lines()).isEmpty();
    }

    private Response post(Http producer, CartCommand command, String fromToken) {
        return producer.post(
                "/api/carts/" + cart.id() + "/commands",
                command.body(),
                owner[0],
                owner[1],
                "Prefer",
                "wait=10",
                "Idempotency-Key",
                command.commandId(),
                "Cartflow-From-Token",
                fromToken);
    }

    private void aStreamEndsWithItsToken(Http producer) {
        try (EventClient stream =
                EventClient.of(producer, cart, issuer.token(cart.id(), "", "cartflow", Duration.ofSeconds(5)))) {
            assertThat(stream.next()).isEqualTo(shop.stored(cart));
            stream.awaitEnd();
        }
    }

    private void theConsoleLoadsAndTheAuditLogNamesTheOperator(Http deadLetter) {
        assertThat(deadLetter.get("/").expect(200).body()).contains("<html");
        deadLetter.get("/api/blocked-carts", operator).expect(200);

        String key = unique("poison");
        stack.kafka().send(Kafka.record(Kafka.COMMANDS, null, key, "{".getBytes(UTF_8)));
        String letter = shop.openLetter(key).path("id").asString();
        deadLetter.post("/api/dead-letters/" + letter + "/discard", "", operator);

        assertThat(Json.write(
                        deadLetter.get("/api/audit-log", operator).expect(200).items()))
                .contains("\"olive\"");
    }

    /** What Spring MVC and the actuator have really mapped, whether or not it is documented. */
    private static Set<String> routes(InJvmInstance instance) {
        Set<String> routes = new TreeSet<>();
        instance.context().getBeansOfType(RequestMappingInfoHandlerMapping.class).values().stream()
                .flatMap(mapping -> mapping.getHandlerMethods().keySet().stream())
                .forEach(route -> {
                    Set<RequestMethod> methods = route.getMethodsCondition().getMethods();
                    for (RequestMethod method : methods.isEmpty() ? Set.of(RequestMethod.values()) : methods) {
                        route.getPatternValues().forEach(pattern -> routes.add(method + " " + pattern));
                    }
                });
        return routes;
    }

    private static String url(Instance instance) {
        return instance.http().base().toString();
    }

    private static String signature(String[] token) {
        return token[1].substring(token[1].lastIndexOf('.') + 1);
    }
}
