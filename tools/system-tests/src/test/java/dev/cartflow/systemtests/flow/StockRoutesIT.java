package dev.cartflow.systemtests.flow;

import static dev.cartflow.systemtests.harness.Threads.OWN_THREAD;
import static dev.cartflow.systemtests.harness.Workspace.unique;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.Shop;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.Json;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class StockRoutesIT extends SystemTest {
    @Test
    void aListOfCountsIsSetWholeOrNotAtAll() {
        String item = unique("sku");
        shop.setStock(item, 5);

        Response refusal = stack.inventory()
                .post(
                        "/api/stock",
                        List.of(Map.of("itemId", item, "onHand", 9), Map.of("itemId", unique("sku"), "onHand", -1)));

        assertThat(refusal.expect(400).body()).contains("onHand");
        assertThat(shop.stock(item).onHand()).isEqualTo(5);
        stack.inventory()
                .post("/api/stock", "itemId,onHand\n" + item + ",9\n", "Content-Type", "text/csv")
                .expect(200);
        assertThat(shop.stock(item).onHand()).isEqualTo(9);
    }

    @Test
    void pagesFollowEachOther() {
        shop.items(4, 1);

        Response first = stack.inventory().get("/api/stock?limit=2").expect(200);
        Response second = stack.inventory().get("/api/stock?limit=2&after=" + Http.encode(first.text("next")));

        assertThat(Stream.concat(first.items().stream(), second.items().stream()))
                .containsExactlyElementsOf(
                        stack.inventory().get("/api/stock?limit=4").items());
        stack.inventory().get("/api/stock?limit=1001").expect(400);
    }

    @Test
    void anAdjustmentCountsOncePerKeyAlsoWhenRepeatsRace() {
        String item = unique("sku");
        shop.setStock(item, 5);
        String key = unique("delivery");

        IntStream.range(0, 8)
                .mapToObj(repeat -> CompletableFuture.supplyAsync(() -> adjust(item, 3, key), OWN_THREAD))
                .toList()
                .forEach(response -> response.join().expect(200));
        adjust(item, -2, unique("breakage")).expect(200);

        assertThat(shop.stock(item).onHand()).isEqualTo(6);
        assertThat(adjust(item, -7, unique("breakage")).status()).isBetween(400, 499);
        assertThat(shop.stock(item).onHand()).isEqualTo(6);
    }

    @Test
    void aCountBelowTheHoldsIsAcceptedAndCheckoutNeverGoesBelowZero() {
        String item = unique("sku");
        shop.setStock(item, 5);
        Cart cart = shop.cart();
        shop.run(cart.add(item, 4));

        shop.setStock(item, 2);

        assertThat(shop.stock(item)).isEqualTo(new Shop.Stock(2, 4, 0));
        assertThat(shop.run(cart.checkout(), cart.set(item, 2), cart.checkout()))
                .containsExactly("OUT_OF_STOCK", "APPLIED", "APPLIED");
        assertThat(shop.stock(item)).isEqualTo(new Shop.Stock(0, 0, 0));
    }

    @ParameterizedTest
    @ValueSource(strings = {"BANK CHARGES", "a/b", "größe 👟", "x'\",{}\\%_;", "NULL"})
    void anItemIdStaysAsTypedOnEveryRoute(String item) {
        shop.setStock(item, 1);
        Cart cart = shop.cart();
        String path = "/inventory/" + Http.encode(item);
        JsonNode before = stack.inventory().get(path).expect(200).json();

        assertThat(shop.run(cart.add(item, 1))).containsExactly("APPLIED");

        assertThat(shop.view(cart).quantities()).isEqualTo(Map.of(item, 1));
        assertThat(Json.text(before, "itemId")).isEqualTo(item);
        assertThat(before.path("isAvailable").asBoolean()).isTrue();
        assertThat(stack.inventory().get(path).json().path("isAvailable").asBoolean())
                .isFalse();
    }

    private Response adjust(String item, int delta, String key) {
        return stack.inventory()
                .post("/api/stock/adjustments", Map.of("itemId", item, "delta", delta), "Idempotency-Key", key);
    }
}
