package dev.cartflow.systemtests.upgrade;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Shop;
import dev.cartflow.systemtests.harness.Stack;
import dev.cartflow.systemtests.letters.Desk;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartState;
import dev.cartflow.systemtests.model.Json;
import dev.cartflow.systemtests.model.Shelves;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;

/** Today's services on all that a release had stored when it stopped. */
@Full
class StoredFormatsIT {
    /** Its address is a setting, and is not stored. */
    private static final String ZIPKIN = "http://[^/]+/zipkin";

    @ParameterizedTest
    @EnumSource
    void itOpensWholeAndUnfinishedWorkGoesOn(Release release) {
        try (Stack stack = new Stack(new EmptyServers(Stack.shared()), Release.AGELESS)) {
            new StoredState(stack).load(release);
            Shelves shelves = stack.guarantees().history().shelves();
            FixtureWriter.STOCK.forEach(shelves::supply);
            if (release.storesOrders()) {
                FixtureWriter.STOCK_FOR_ORDERS.forEach(shelves::supply);
                shelves.cap("ticket", FixtureWriter.TICKETS_PER_CART);
            }
            stack.guarantees().history().blame("jinx");
            stack.restore();
            Shop shop = new Shop(stack);
            Desk desk = new Desk(stack.deadLetter());

            assertThat(Release.lines(release.responses())).isNotEmpty().allSatisfy(line -> {
                JsonNode then = Json.parse(line);
                String path = Json.text(then, "path");
                assertKeeps(
                        stack.services()
                                .http(Service.valueOf(Json.text(then, "service")))
                                .get(path)
                                .json(),
                        then.path("answer"),
                        path);
            });
            JsonNode running =
                    stack.deadLetter().get("/api/replays").expect(200).items().get(0);
            desk.awaitDone(running);
            for (String cart : List.of("erin-1", "erin-2", "erin-3", "frank")) {
                eventually(() -> assertThat(shop.view(new Cart(cart)).lines()).hasSize(1));
            }
            stack.guarantees().assertHold();

            shop.replay(shop.openLetter("carol"));
            eventually(
                    () -> assertThat(shop.view(new Cart("carol")).quantities()).isEqualTo(Map.of("jinx", 1, "mug", 1)));
            Cart alice = new Cart("alice");
            assertThat(shop.run(alice.add("mug", 2), alice.checkout()))
                    .as("a repeat, and a sale of what was held")
                    .containsExactly("APPLIED", "APPLIED");
            Cart bob = new Cart("bob");
            String orderId = stack.producer().get("/api/carts/bob/commands/c-2").text("orderId");
            assertThat(shop.orderStatus(bob, orderId)).isEqualTo("CONFIRMED");
            assertThat(shop.stock("mug")).isEqualTo(new Shop.Stock(8, 3, 5));
            stack.inventory()
                    .post(
                            "/api/stock/adjustments",
                            Map.of("itemId", "spoon", "delta", 3),
                            "Idempotency-Key",
                            "delivery")
                    .expect(200);
            assertThat(shop.stock("spoon").onHand())
                    .as("after a repeated adjustment")
                    .isEqualTo(4);
            if (release.storesOrders()) {
                assertThatOrdersCapsAndRepairsGoOn(stack, shop);
            }

            stack.cartflow("rebuild-carts").expect(0);
            stack.guarantees().assertHold();
            stack.cartflow("audit").expect(0);
        }
    }

    private static void assertThatOrdersCapsAndRepairsGoOn(Stack stack, Shop shop) {
        eventually(() -> assertThat(shop.stock("vase").onHand())
                .as("after the overdue order is cancelled")
                .isEqualTo(3));
        String orderId = stack.producer().get("/api/carts/pending/commands/c-2").text("orderId");
        JsonNode unpaid = stack.inventory()
                .get("/api/carts/pending/orders/" + orderId)
                .json()
                .at("/lines/0");
        assertThat(shop.stockItem(Json.text(unpaid, "itemId")).path("pending")).isEqualTo(unpaid.path("quantity"));
        assertThat(shop.run(
                        new Cart("pending").confirm(orderId).withId("paid"),
                        new Cart("newcomer").add("ticket", FixtureWriter.TICKETS_PER_CART + 1)))
                .containsExactly("APPLIED", "LIMIT_EXCEEDED");
        assertThat(shop.orderStatus(new Cart("pending"), orderId)).isEqualTo("CONFIRMED");
        JsonNode repaired = until(() -> shop.read(stack.session(), "stale"), cart -> !cart.has("stale"));
        assertThat(CartState.of(repaired).quantities()).isEqualTo(Map.of("lamp", 2));
    }

    /** A response may have gained fields. */
    private static void assertKeeps(JsonNode now, JsonNode then, String place) {
        if (then.isObject()) {
            then.forEachEntry((name, value) -> assertKeeps(now.path(name), value, place + "." + name));
        } else if (then.isArray()) {
            assertThat(now).as(place).hasSameSizeAs(then);
            IntStream.range(0, then.size()).forEach(i -> assertKeeps(now.path(i), then.path(i), place + "[" + i + "]"));
        } else {
            assertThat(now.toString().replaceAll(ZIPKIN, ""))
                    .as(place)
                    .isEqualTo(then.toString().replaceAll(ZIPKIN, ""));
        }
    }
}
