package dev.cartflow.systemtests.flow;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Workspace.unique;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Shop;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Traffic;
import dev.cartflow.systemtests.harness.Zipkin;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.CartState;
import dev.cartflow.systemtests.model.Json;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class CartFlowIT extends SystemTest {
    private static final String[] WAIT = {"Prefer", "wait=10"};

    @Test
    void aRequestBecomesAHoldAnEventAndAView() {
        String item = shop.item(5);
        Cart cart = shop.cart();
        CartCommand add = cart.add(item, 2);

        assertThat(shop.post(add).expect(202).text("status")).isEqualTo("PENDING");

        assertThat(shop.await(add, "APPLIED").path("version").asLong()).isEqualTo(1);
        CartState expected = new CartState(1, Map.of(item, new CartState.Line(2, true)));
        assertThat(CartState.of(stack.producer().get("/api/carts/" + cart.id()).json()))
                .isEqualTo(expected);
        assertThat(shop.stored(cart)).isEqualTo(expected);
        assertThat(shop.stock(item)).isEqualTo(new Shop.Stock(5, 2, 3));
        JsonNode event =
                Json.parse(stack.kafka().read(Kafka.EVENTS, cart.id()).get(0).value());
        assertThat(event.propertyNames())
                .contains(
                        "schemaVersion",
                        "eventId",
                        "commandId",
                        "cartId",
                        "type",
                        "status",
                        "version",
                        "reset",
                        "lines");
        assertThat(Instant.parse(Json.text(event, "occurredAt"))).isBefore(Instant.now());
    }

    @Test
    void aCheckoutSellsEveryLineOnceAndTheCartCanBeUsedAgain() {
        List<String> items = shop.items(2, 10);
        Cart cart = shop.cart();
        CartCommand checkout = cart.checkout();

        shop.run(cart.add(items.get(0), 2), cart.add(items.get(1), 3), checkout, cart.add(items.get(0), 1));
        eventually(() -> shop.post(checkout, WAIT).expect(200));
        stack.guarantees().awaitRest();

        assertThat(shop.order(checkout)).isEqualTo(Map.of(items.get(0), 2, items.get(1), 3));
        assertThat(shop.stored(cart).quantities()).isEqualTo(Map.of(items.get(0), 1));
        assertThat(shop.stock(items.get(0))).isEqualTo(new Shop.Stock(8, 1, 7));
        assertThat(shop.stock(items.get(1))).isEqualTo(new Shop.Stock(7, 0, 7));
    }

    @Test
    void everyRefusalNamesItsReasonAndIsNoFailure() {
        String few = shop.item(3);
        String many = shop.item(2_000_000);
        Cart cart = shop.cart();

        assertThat(shop.run(
                        cart.checkout(),
                        cart.add(few, 4),
                        cart.add("never-stocked", 1),
                        cart.add(few, 1).expecting(7),
                        cart.add(many, 1_000_000).expecting(0),
                        cart.add(many, 1)))
                .containsExactly(
                        "EMPTY_CART", "OUT_OF_STOCK", "UNKNOWN_ITEM", "STALE_VERSION", "APPLIED", "LIMIT_EXCEEDED");
        assertThat(stack.kafka().read(Kafka.COMMANDS_DLT, cart.id())).isEmpty();
        assertThat(actuator(Service.INVENTORY).breakerState("inventory")).isEqualTo("CLOSED");
    }

    @Test
    void aRepeatGetsTheFirstRejectionAlthoughTheStockHasCome() {
        String item = unique("sku");
        shop.setStock(item, 0);
        Cart cart = shop.cart();
        CartCommand early = cart.add(item, 1);
        assertThat(shop.run(early)).containsExactly("OUT_OF_STOCK");

        shop.setStock(item, 10);

        assertThat(shop.run(early, cart.add(item, 2))).containsExactly("OUT_OF_STOCK", "APPLIED");
        assertThat(shop.stored(cart).quantities()).isEqualTo(Map.of(item, 2));
    }

    @Test
    void aCommandIdIsUniqueOnlyWithinItsCart() {
        String item = shop.item(5);

        shop.run(
                shop.cart().add(item, 1).withId("same"),
                shop.cart().add(item, 1).withId("same"));

        assertThat(shop.stock(item).reserved()).isEqualTo(2);
    }

    @Test
    void theLargestCartRefusesOneMoreLineAndChecksOut() {
        List<String> items = shop.items(5_001, 1);
        Cart cart = shop.cart();
        List<CartCommand> adds = items.stream().map(item -> cart.add(item, 1)).toList();
        String unsampled = Zipkin.traceparent(Zipkin.newTraceId(), false);
        stack.kafka()
                .send(adds.stream()
                        .map(add -> Kafka.record(add, "traceparent", unsampled))
                        .toList());

        assertThat(shop.results(adds.subList(4_999, 5_001))).containsExactly("APPLIED", "LIMIT_EXCEEDED");
        assertThat(shop.view(cart).lines()).hasSize(5_000);
        CartCommand checkout = cart.checkout();
        shop.publish(checkout);
        assertThat(shop.order(checkout)).hasSize(5_000);
    }

    @Test
    void seededTrafficEndsAsInTheModel() {
        Traffic traffic = new Traffic(shop, 1, 30);

        shop.postAll(traffic.next(1_000)).expect(202);

        assertThat(shop.results(traffic.commands()))
                .contains("APPLIED", "OUT_OF_STOCK", "UNKNOWN_ITEM", "STALE_VERSION", "EMPTY_CART");
    }
}
