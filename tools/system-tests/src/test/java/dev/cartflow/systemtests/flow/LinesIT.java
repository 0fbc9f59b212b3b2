package dev.cartflow.systemtests.flow;

import static dev.cartflow.systemtests.harness.Workspace.unique;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.Shop;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Workspace;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.CartState;
import dev.cartflow.systemtests.model.Event;
import dev.cartflow.systemtests.model.Lines;
import dev.cartflow.systemtests.model.OrderState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Attributes, bundles, and rejections that name their items. */
class LinesIT extends SystemTest {
    private final Cart cart = shop.cart();
    private final String ring = shop.item(5);
    private final String forAda = Lines.of(ring, "engraving", "Ada");
    private final String forZoe = Lines.of(ring, "engraving", "Zoë'); --\n\0\u001b[2J|\"{,}\\ 😀", "lines", "");

    @Test
    void twoEngravingsAreTwoLinesOnOneStock() {
        shop.run(cart.add(forAda, 1), cart.add(forZoe, 2), cart.add(ring, 1), cart.set(forZoe, 1), cart.remove(ring));

        Map<String, Integer> both = Map.of(forAda, 1, forZoe, 1);
        assertThat(CartState.of(shop.read(stack.producer(), cart.id())).quantities())
                .isEqualTo(both);
        assertThat(shop.stock(ring)).isEqualTo(new Shop.Stock(5, 2, 3));
        assertThat(stack.cartflow("cart", cart.id()).expect(0).output())
                .contains("\"engraving\":\"Ada\"")
                .doesNotContain("\u001b");
        String order = shop.place(cart.checkout());
        assertThat(OrderState.of(stack.inventory()
                                .get("/api/orders?orderId=" + order)
                                .items()
                                .get(0))
                        .standing())
                .isEqualTo(both);
        assertThat(stack.cartflow("order", "show", order).expect(0).output())
                .contains("\"engraving\":\"Ada\"")
                .doesNotContain("\u001b");
    }

    @Test
    void theSameAttributesInAnotherOrderAreTheSameLineAndTheSameCommand() {
        String body = "{\"type\":\"ADD_ITEM\",\"itemId\":\"" + ring + "\",\"quantity\":1,\"attributes\":{%s}}";
        for (String[] keyAndPairs : List.of(
                new String[] {"k1", "\"a\":\"1\",\"b\":\"2\""},
                new String[] {"k1", "\"b\":\"2\",\"a\":\"1\""},
                new String[] {"k2", "\"b\":\"2\",\"a\":\"1\""})) {
            post(keyAndPairs[0], body.formatted(keyAndPairs[1])).expect(200);
        }
        post("k1", body.formatted("\"a\":\"other\"")).expect(422);

        assertThat(shop.view(cart).quantities()).isEqualTo(Map.of(Lines.of(ring, "a", "1", "b", "2"), 2));
    }

    @Test
    void aCapCountsAllOfAnItemsLinesInAnAddAndInAMerge() {
        shop.cap(ring, 2);
        Cart guest = shop.cart();
        shop.run(cart.add(forAda, 1), guest.add(forZoe, 2));

        assertThat(problems(cart.add(ring, 2), "LIMIT_EXCEEDED")).containsExactly(new Event.Problem(ring, 2, 1));
        Response merged = shop.post(cart.merge(guest), "Prefer", "wait=10").expect(200);
        assertThat(Event.quantities(merged.json().path("released"))).isEqualTo(Map.of(forZoe, 1));
        assertThat(stack.producer().get(merged.header("Location")).json()).isEqualTo(merged.json());
    }

    @Test
    void aBundleIsAddedWholeOrNotAtAll() {
        String box = shop.item(2);
        String card = shop.item(0);

        assertThat(problems(cart.addAll(Map.of(forAda, 1, box, 3, card, 1)), "OUT_OF_STOCK"))
                .containsExactlyInAnyOrder(new Event.Problem(box, 3, 2), new Event.Problem(card, 1, 0));
        assertThat(problems(cart.addAll(Map.of(forAda, 3, forZoe, 3, "unheard-of", 1)), "UNKNOWN_ITEM"))
                .containsExactlyInAnyOrder(new Event.Problem(ring, 6, 5), new Event.Problem("unheard-of", 1, 0));
        assertThat(shop.stock(ring).reserved()).isZero();

        shop.run(cart.addAll(Map.of(forAda, 1, box, 2)));
        assertThat(shop.view(cart).version()).isOne();
    }

    @Test
    void aCheckoutNamesTheItemThatIsShort() {
        String box = unique("box|1");
        shop.setStock(box, 3);
        shop.run(cart.addAll(Map.of(forAda, 1, ring, 1, box, 3)));
        shop.setStock(box, 2);
        CartCommand checkout = cart.checkout();

        List<Event.Problem> problems = problems(checkout, "OUT_OF_STOCK");

        assertThat(problems).containsExactly(new Event.Problem(box, 3, 2));
        assertThat(Event.Problem.in(shop.await(checkout, "REJECTED"))).isEqualTo(problems);
        assertThat(shop.events(cart).get(1).problems()).isEqualTo(problems);
    }

    /** Control characters are what takes most room in JSON. */
    @Test
    @Full
    void aCartThatIsFullOfTheLongestAttributesCanBeOrderedAndRestored() {
        String item = shop.item(10_000);
        List<CartCommand> adds = IntStream.range(0, 110)
                .mapToObj(i -> cart.add(Lines.of(item, "%04d".formatted(i), "\u0001".repeat(1_020)), 1))
                .toList();

        assertThat(shop.run(adds)).containsOnly("APPLIED", "LIMIT_EXCEEDED");
        int lines = shop.view(cart).lines().size();
        assertThat(lines).isBetween(100, 104);
        shop.run(cart.cancel(shop.place(cart.checkout(600)), CartCommand.Flag.RESTORE_CART));
        assertThat(shop.view(cart).lines()).hasSize(lines);
    }

    @Test
    void aJsonArrayOfCommandsIsNamed() throws IOException {
        String array = "[\n  " + cart.add(ring, 1).json() + "\n]\n";
        Path file = Files.writeString(Workspace.emptyFolder("array").resolve("commands.json"), array);

        assertThat(stack.cartflow("publish", file.toString()).expect(1).output())
                .contains("JSON array", "jq");
        assertThat(stack.producer().post("/api/commands", array).expect(400).text("detail"))
                .contains("JSON array");
    }

    private Response post(String key, String body) {
        return stack.producer()
                .post("/api/carts/" + cart.id() + "/commands", body, "Idempotency-Key", key, "Prefer", "wait=10");
    }

    private List<Event.Problem> problems(CartCommand command, String reason) {
        Response rejection = shop.post(command, "Prefer", "wait=10").expect(409);
        assertThat(rejection.text("code")).isEqualTo(reason);
        return Event.Problem.in(rejection.json());
    }
}
