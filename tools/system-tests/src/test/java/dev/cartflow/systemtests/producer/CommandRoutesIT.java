package dev.cartflow.systemtests.producer;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.until;
import static dev.cartflow.systemtests.harness.Workspace.unique;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Workspace;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Json;
import java.util.Map;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class CommandRoutesIT extends SystemTest {
    private static final String[] WAIT = {"Prefer", "wait=10"};

    @Test
    void anAcceptedCommandIsOnTheTopicAndItsLocationLeadsToTheOutcome() {
        Cart cart = new Cart(unique("auth0|a+b@c"));
        CartCommand add = cart.add(shop.item(5), 2).withId("k|1+2=3");

        Response accepted = shop.post(add).expect(202);

        assertThat(accepted.json().propertyNames()).containsExactly("commandId", "cartId", "status", "traceId");
        assertThat(accepted.text("status")).isEqualTo("PENDING");
        assertThat(stack.kafka().read(Kafka.COMMANDS, cart.id())).hasSize(1);
        JsonNode outcome = until(
                () -> stack.producer()
                        .get(accepted.header("Location"), WAIT)
                        .expect(200)
                        .json(),
                any -> true);
        assertThat(Json.text(outcome, "commandId")).isEqualTo("k|1+2=3");
        assertThat(Json.text(outcome, "status")).isEqualTo("APPLIED");
        assertThat(Json.text(outcome, "traceId")).isEqualTo(accepted.text("traceId"));
        assertThat(outcome.path("reason").isNull()).isTrue();
        assertThat(outcome.has("fingerprint")).isFalse();
        assertThat(stack.producer().get("/api/carts/" + Http.encode(cart.id())).json())
                .isEqualTo(Json.parse("""
                        {"cartId":"%s","version":1,"lines":[{"itemId":"%s","quantity":2,"held":true}]}""".formatted(cart.id(), add.itemId())));
    }

    @Test
    void aRepeatGetsTheFirstOutcomeAndAnotherCommandUnderItsKeyIsRefused() {
        Cart cart = shop.cart();
        String item = shop.item(5);
        CartCommand add = cart.add(item, 2);
        CartCommand tooMany = cart.add(item, 4);

        assertThat(decided(add).expect(200).json().path("version").asInt()).isEqualTo(1);
        assertThat(decided(tooMany).expect(409).text("code")).isEqualTo("OUT_OF_STOCK");
        decided(cart.clear()).expect(200);

        Response quoted = stack.producer()
                .post(
                        commands(cart),
                        add.body(),
                        "Idempotency-Key",
                        "\"" + add.commandId() + "\"",
                        "Prefer",
                        "wait=10");
        assertThat(quoted.expect(200).json().path("version").asInt()).isEqualTo(1);
        assertThat(quoted.header("Preference-Applied")).isEqualTo("wait=10");
        assertThat(decided(tooMany).expect(409).text("code")).isEqualTo("OUT_OF_STOCK");
        assertThat(decided(cart.add(item, 1).withId(add.commandId()))
                        .expect(422)
                        .text("code"))
                .isEqualTo("IDEMPOTENCY_KEY_REUSED");
        assertThat(shop.stock(item).reserved()).isZero();
    }

    @Test
    void aWaitThatRunsOutGivesTheStatusSoFar() {
        Cart cart = shop.cart();
        String item = shop.item(5);
        stack.failItem(item);
        CartCommand faulty = cart.add(item, 1);
        shop.publish(faulty);
        shop.await(faulty, "DEAD_LETTERED");
        CartCommand behind = cart.checkout();
        shop.publish(behind);
        shop.await(behind, "PARKED");

        assertThat(shop.post(behind, "Prefer", "wait=1").expect(202).text("status"))
                .isEqualTo("PARKED");
        assertThat(stack.producer()
                        .get(commands(cart) + "/" + behind.commandId())
                        .expect(200)
                        .text("status"))
                .isEqualTo("PARKED");
        assertThat(stack.producer()
                        .get(commands(cart) + "/never-sent", "Prefer", "wait=1")
                        .expect(202)
                        .text("status"))
                .isEqualTo("PENDING");
    }

    @Test
    void theShortRouteAddsToTheCallersCart() {
        Cart cart = shop.cart();
        String item = shop.item(3);

        assertThat(add(cart, item, 2).expect(200).text("message")).isEqualTo("Item added to cart");
        assertThat(add(cart, item, 2).expect(400).text("message")).isEqualTo("Item out of stock");
        assertThat(add(cart, unique("unknown"), 1).expect(400).text("message")).isEqualTo("Item out of stock");
        assertThat(add(cart, item, 0).expect(400).text("field")).isEqualTo("quantity");
        assertThat(stack.producer()
                        .post("/api/cart/add", Map.of("itemId", item, "quantity", 1))
                        .text("cartId"))
                .isEqualTo("user123");
    }

    @Test
    void aBadRequestNamesItsFieldAndPublishesNothing() {
        Cart cart = shop.cart();
        Map<String, String> fieldOfBody = Map.of(
                "{}",
                "type",
                "{\"type\":\"EXPIRE_HOLDS\"}",
                "type",
                "{\"type\":\"CHECKOUT\",\"cartId\":\"other\"}",
                "cartId",
                "{\"type\":\"CHECKOUT\",\"schemaVersion\":2}",
                "schemaVersion",
                cart.add("x", 0).body(),
                "quantity",
                cart.add("x", 1_000_001).body(),
                "quantity",
                cart.add("é".repeat(33), 1).body(),
                "itemId",
                cart.add("a\0b", 1).body(),
                "itemId");
        fieldOfBody.forEach((body, field) -> assertThat(
                        stack.producer().post(commands(cart), body).expect(400).text("field"))
                .isEqualTo(field));

        String clear = cart.clear().body();
        Http producer = stack.producer();
        assertThat(producer.post(commands(cart), clear, "Idempotency-Key", "k".repeat(256))
                        .expect(400)
                        .text("field"))
                .isEqualTo("Idempotency-Key");
        assertThat(producer.post(commands(new Cart("c".repeat(129))), clear)
                        .expect(400)
                        .text("field"))
                .isEqualTo("cartId");
        assertThat(producer.get("/api/carts/a%2Fb").expect(400).text("field")).isEqualTo("cartId");
        assertThat(producer.post(commands(cart), "{\"a\":" + "[".repeat(5_000))
                        .expect(400)
                        .text("detail"))
                .contains("deeper than 32");
        producer.post(commands(cart), clear + " ".repeat(16 * 1024)).expect(413);
        producer.post(commands(cart), clear, "Content-Type", "text/plain").expect(415);
        producer.post(commands(cart), clear, "Accept", "text/html").expect(406);
        assertThat(stack.kafka().read(Kafka.COMMANDS, cart.id())).isEmpty();
    }

    @Test
    void idsAndBodiesOfTheLargestSizeAreTaken() {
        CartCommand clear = new Cart(unique("cart").concat("|".repeat(128)).substring(0, 128))
                .clear()
                .withId("|".repeat(255));
        String body = clear.body() + " ".repeat(16 * 1024 - clear.body().length());

        Response accepted = stack.producer()
                .post(commands(new Cart(clear.cartId())), body, "Idempotency-Key", clear.commandId())
                .expect(202);

        eventually(() -> stack.producer().get(accepted.header("Location"), WAIT).expect(200));
    }

    @Test
    void theRefusalOfACommandIsInTheLogUnderItsErrorId() {
        Response refusal = stack.producer().post(commands(shop.cart()), "{").expect(400);

        assertThat(refusal.header("Content-Type")).isEqualTo("application/problem+json");
        assertThat(Workspace.read(Workspace.servicesLog()).lines())
                .anySatisfy(line -> assertThat(line).contains(refusal.text("errorId"), refusal.text("traceId")));
    }

    private Response decided(CartCommand command) {
        return until(() -> shop.post(command, WAIT), answer -> answer.status() != 202);
    }

    private Response add(Cart cart, String item, int quantity) {
        String key = unique("add");
        Map<String, Object> body = Map.of("itemId", item, "quantity", quantity);
        return until(
                () -> stack.producer().post("/api/cart/add", body, "X-User-Id", cart.id(), "Idempotency-Key", key),
                answer -> answer.status() != 202);
    }

    private static String commands(Cart cart) {
        return "/api/carts/" + Http.encode(cart.id()) + "/commands";
    }
}
