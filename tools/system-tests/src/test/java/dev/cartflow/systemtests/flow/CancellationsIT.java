package dev.cartflow.systemtests.flow;

import static dev.cartflow.systemtests.harness.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.Shop;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.CartState;
import dev.cartflow.systemtests.model.Event;
import dev.cartflow.systemtests.model.Lines;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Partial cancellations, write-offs and declined cards. */
class CancellationsIT extends SystemTest {
    private final Cart cart = shop.cart();
    private final String cup = shop.item(10);
    private final String pot = shop.item(1);

    @Test
    void cancelOrderWithAnItemOrLinesIsRefused() {
        String order = order(cart.addAll(Map.of(cup, 3, pot, 1)), cart.checkout());

        for (String part : List.of("\"itemId\":\"x\"", "\"lines\":[{\"itemId\":\"x\",\"quantity\":1}]")) {
            String body = "{\"type\":\"CANCEL_ORDER\",\"orderId\":\"" + order + "\"," + part + "}";
            assertThat(stack.producer()
                            .post("/api/carts/" + cart.id() + "/commands", body)
                            .expect(400)
                            .text("detail"))
                    .contains("CANCEL_LINES");
        }
        assertThat(shop.orderStatus(cart, order)).isEqualTo("CONFIRMED");
    }

    @Test
    void oneCupIsCancelledAndTheRestStands() {
        String order = order(cart.addAll(Map.of(cup, 3, pot, 1)), cart.checkout(600));
        CartCommand oneCup = cart.cancelLines(order, Map.of(cup, 1));

        assertThat(shop.run(oneCup, oneCup, cart.cancelLines(order, Map.of(cup, 3, pot, 1)), cart.confirm(order)))
                .containsExactly("APPLIED", "APPLIED", "LIMIT_EXCEEDED", "APPLIED");

        assertThat(List.of(shop.stock(cup).onHand(), shop.stock(pot).onHand())).containsExactly(8L, 0L);
        assertThat(stack.cartflow("order", "show", order).output()).containsPattern(cup + " +3 +\\d +1");
        assertThat(shop.events(cart))
                .as("what a reader that knows no partial cancellation would ship")
                .filteredOn(event -> event.orderChange() != null)
                .singleElement()
                .satisfies(event -> assertThat(event.orderChange().lines()).isEqualTo(Map.of(cup, 2, pot, 1)));

        shop.run(cart.cancelLines(order, Map.of(cup, 2, pot, 1)));
        assertThat(shop.orderStatus(cart, order)).isEqualTo("CANCELLED");
        assertThat(shop.stock(cup).onHand()).isEqualTo(10);
        stack.cartflow("audit").expect(0);
    }

    @Test
    void aBrokenUnitStaysOffSale() {
        String order = order(cart.add(Lines.of(cup, "colour", "red"), 3), cart.checkout());

        for (int retry = 0; retry < 2; retry++) {
            stack.cartflow("order", "cancel", order, "--line", "1=1", "--no-restock", "--key", "broken")
                    .expect(0);
        }
        assertThat(shop.stock(cup).onHand()).isEqualTo(7);
        stack.cartflow("order", "cancel", order).expect(0);

        assertThat(shop.stock(cup).onHand()).isEqualTo(9);
        stack.cartflow("audit").expect(0);
    }

    @Test
    void aDeclinedCardKeepsTheLastUnitFromARival() {
        String engraved = Lines.of(pot, "engraving", "Ada");
        String order = order(cart.add(engraved, 1), cart.checkout(600));
        List<CartCommand> race = new ArrayList<>();
        Stream.generate(shop::cart).limit(20).forEach(rival -> race.add(rival.add(pot, 1)));
        race.add(10, cart.cancel(order, CartCommand.Flag.RESTORE_CART));

        assertThat(shop.run(race)).containsOnlyOnce("APPLIED");

        assertThat(shop.view(cart).lines()).isEqualTo(Map.of(engraved, new CartState.Line(1, true)));
        assertThat(shop.run(cart.checkout())).containsExactly("APPLIED");
    }

    @Test
    void aRestoredCartKeepsToTheCap() {
        shop.cap(cup, 3);
        String order = order(cart.add(cup, 3), cart.checkout(600));
        shop.run(cart.add(cup, 2));

        Response restored = shop.post(cart.cancel(order, CartCommand.Flag.RESTORE_CART), "Prefer", "wait=10")
                .expect(200);

        assertThat(Event.quantities(restored.json().path("released"))).isEqualTo(Map.of(cup, 2));
        assertThat(shop.stock(cup)).isEqualTo(new Shop.Stock(10, 3, 7));
    }

    @Test
    @Full
    void checkingOutAndRestoringAgainAndAgainDoesNotOutlastHoldMax() {
        stack.services()
                .restart(
                        Service.INVENTORY,
                        Map.of("cartflow.hold-max", "2s", "cartflow.inventory.sweep-interval", "1h"));
        shop.run(cart.add(pot, 1));

        until(
                () -> {
                    shop.run(cart.cancel(shop.place(cart.checkout(600)), CartCommand.Flag.RESTORE_CART));
                    return shop.view(cart).lines().get(pot);
                },
                line -> !line.held());

        assertThat(shop.run(shop.cart().add(pot, 1))).containsExactly("APPLIED");
    }

    @Test
    void aBankTransferMayTakeNinetyDays() {
        int ninetyDays = (int) Duration.ofDays(90).toSeconds();
        shop.post(cart.checkout(ninetyDays + 1)).expect(400);

        assertThat(shop.orderStatus(cart, order(cart.add(cup, 1), cart.checkout(ninetyDays))))
                .isEqualTo("PENDING");
    }

    private String order(CartCommand add, CartCommand checkout) {
        shop.publish(add);
        return shop.place(checkout);
    }
}
