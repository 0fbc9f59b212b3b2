package dev.cartflow.systemtests.upkeep;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Shop;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Workspace;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.CartState;
import dev.cartflow.systemtests.model.CartState.Line;
import dev.cartflow.systemtests.model.Event;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Expiry and pruning. Most tests move a row's times back instead of waiting. */
@Full
class UpkeepIT extends SystemTest {
    private static final Duration PAST_THE_HOLD = Duration.ofMinutes(31);
    private static final Duration PAST_IDLING = Duration.ofDays(91);

    private final String item = shop.item(5);
    private final Cart cart = shop.cart();

    @Test
    void anExpiredHoldFreesTheStockKeepsTheLineAndIsTakenAgainIfItIsThere() {
        Cart fresh = shop.cart();
        Cart rival = shop.cart();
        shop.run(cart.add(item, 3), fresh.add(item, 1));

        age(fresh, Duration.ofMinutes(25));
        age(cart, PAST_THE_HOLD);

        awaitView(cart, new CartState(2, Map.of(item, new Line(3, false))));
        assertThat(shop.stock(item).reserved()).isEqualTo(1);
        assertThat(shop.run(rival.add(item, 2))).containsExactly("APPLIED");
        assertThat(shop.run(cart.checkout(), cart.add(item, 1), cart.set(item, 1), cart.add(item, 1), cart.checkout()))
                .containsExactly("OUT_OF_STOCK", "OUT_OF_STOCK", "APPLIED", "APPLIED", "APPLIED");
        assertThat(shop.stock(item)).isEqualTo(new Shop.Stock(3, 3, 0));
    }

    @Test
    void renewingOrMergingDoesNotKeepStockPastTheLongestHoldAndNoLinePassesTheUsualCap() {
        stack.services().restart(Service.INVENTORY, Map.of("cartflow.hold-max", "1h", "cartflow.max-per-cart", "2"));
        stack.guarantees().history().shelves().cap(item, 2);
        Cart accomplice = shop.cart();
        shop.run(cart.add(item, 1));
        for (int renewals = 0; renewals < 2; renewals++) {
            age(cart, Duration.ofMinutes(25));
            shop.run(cart.set(item, 2 - renewals));
        }
        assertThat(shop.run(accomplice.add(item, 3), accomplice.add(item, 1), accomplice.merge(cart)))
                .containsExactly("LIMIT_EXCEEDED", "APPLIED", "APPLIED");
        throughout(Duration.ofSeconds(2), () -> assertThat(shop.stock(item).reserved())
                .isEqualTo(2));

        age(accomplice, Duration.ofMinutes(11));

        awaitView(accomplice, new CartState(3, Map.of(item, new Line(2, false))));
    }

    @Test
    void aBlockedCartsHoldsStillExpire() {
        String bad = shop.item(1);
        stack.failItem(bad);
        CartCommand checkout = cart.checkout();
        shop.publish(cart.add(item, 2), cart.add(bad, 1), checkout);
        shop.await(checkout, "PARKED");

        age(cart, PAST_THE_HOLD);

        awaitView(cart, new CartState(2, Map.of(item, new Line(2, false))));
        assertThat(shop.stock(item).reserved()).isZero();
        stack.heal();
        shop.replay(shop.openLetter(cart.id()));
        assertThat(shop.order(checkout)).isEqualTo(Map.of(item, 2, bad, 1));
    }

    /** The row is that of an instance that died before it learned that Kafka had the event. */
    @Test
    void aBlockedCartsUnconfirmedEventIsPublishedBeforeItsExpiry() {
        String bad = shop.item(1);
        stack.failItem(bad);
        CartCommand add = cart.add(item, 2);
        CartCommand checkout = cart.checkout();
        shop.run(add);
        stack.guarantees().awaitRest();
        shop.publish(cart.add(bad, 1), checkout);
        shop.await(checkout, "PARKED");
        stack.tamper(
                "INSERT INTO inventory.unpublished_batches SELECT created_at FROM inventory.outcomes WHERE command_id = '%s' ON CONFLICT DO NOTHING"
                        .formatted(add.commandId()),
                "DELETE FROM inventory.unpublished_batches");

        age(cart, PAST_THE_HOLD);

        awaitView(cart, new CartState(2, Map.of(item, new Line(2, false))));
        assertThat(shop.events(cart))
                .filteredOn(Event::isFinal)
                .extracting(Event::version)
                .containsExactly(1L, 1L, 2L);
        stack.heal();
        shop.replay(shop.openLetter(cart.id()));
        assertThat(shop.order(checkout)).isEqualTo(Map.of(item, 2, bad, 1));
    }

    @Test
    void expiryRacesCheckoutAndEachUnitIsReleasedOnceOrSoldOnce() {
        stack.services()
                .restart(
                        Service.INVENTORY,
                        Map.of("cartflow.hold-ttl", "300ms", "cartflow.inventory.sweep-interval", "20ms"));
        String plenty = shop.item(1_000);
        List<Cart> carts = Stream.generate(shop::cart).limit(60).toList();
        Cart left = shop.cart();
        shop.publish(left.add(plenty, 7));
        List<CartCommand> checkouts = carts.stream().map(Cart::checkout).toList();

        // The first checkout wins and the last loses. The others come as the first of their holds expires.
        shop.publish(carts.get(0).add(plenty, 2), checkouts.get(0));
        carts.subList(1, 60).forEach(each -> shop.publish(each.add(plenty, 2)));
        awaitView(carts.get(1), new CartState(2, Map.of(plenty, new Line(2, false))));
        for (int i = 59; i > 0; i--) {
            shop.publish(checkouts.get(i));
        }

        assertThat(shop.results(checkouts)).containsOnly("APPLIED");
        assertThat(carts.stream().map(each -> shop.stored(each).version())).contains(2L, 3L);
        awaitView(left, new CartState(2, Map.of(plenty, new Line(7, false))));
        assertThat(shop.stock(plenty)).isEqualTo(new Shop.Stock(880, 0, 880));
    }

    @Test
    void aLateExpiryCommandTakesNothingFromACartThatChangedMeanwhile() {
        CartCommand expiry = new CartCommand(cart.id(), "late", "EXPIRE_HOLDS", null, null, null, 1);
        shop.run(cart.add(item, 2), cart.checkout(), cart.add(item, 1));

        stack.kafka().send(Kafka.record(expiry));
        stack.guarantees().awaitRest();

        assertThat(shop.stock(item)).isEqualTo(new Shop.Stock(3, 1, 2));
    }

    @Test
    void sweepingGoesOnAfterItThrows() {
        shop.run(cart.add(item, 1));
        Supplier<String> log = Workspace.followLog();
        stack.refuseWrites("inventory.carts", "NEW.swept_at IS NOT NULL AND NEW.cart_id = '" + cart.id() + "'");
        age(cart, PAST_THE_HOLD);
        eventually(() -> assertThat(log.get()).contains("Could not expire holds"));

        stack.heal();

        awaitView(cart, new CartState(2, Map.of(item, new Line(1, false))));
    }

    @Test
    void anIdleCartIsPrunedAndItsVersionGoesOn() {
        CartCommand first = cart.add(item, 2);
        shop.run(first);

        age(cart, PAST_THE_HOLD);
        awaitView(cart, new CartState(2, Map.of(item, new Line(2, false))));
        age(cart, PAST_IDLING);

        awaitView(cart, new CartState(3, Map.of()));
        shop.run(first, cart.add(item, 1));
        awaitView(cart, new CartState(4, Map.of(item, new Line(1, true))));
    }

    @Test
    void outcomesPastTheirTimeArePrunedHoweverManyAndYoungerOnesStay() {
        stack.sql().sql("""
                        INSERT INTO inventory.outcomes (cart_id, command_id, created_at, event)
                        SELECT ?, n, now() - CASE WHEN n <= 3 THEN interval '13 days' ELSE interval '15 days' END, ''
                        FROM generate_series(1, 12000) n""").param(cart.id()).update();

        eventually(() -> assertThat(stack.sql()
                        .sql("SELECT command_id FROM inventory.outcomes WHERE cart_id = ? LIMIT 10")
                        .param(cart.id())
                        .query(String.class)
                        .list())
                .containsExactlyInAnyOrder("1", "2", "3"));
    }

    @Test
    void aCartThatStaysDueIsAskedLessAndLessOften() {
        shop.run(cart.add(item, 1));
        stack.inventory()
                .post("/actuator/circuitbreakers/inventory", Map.of("updateState", "FORCE_OPEN"))
                .expect(200);
        stack.onHeal(
                () -> stack.inventory().post("/actuator/circuitbreakers/inventory", Map.of("updateState", "CLOSE")));
        age(cart, Duration.ofHours(2));
        eventually(
                () -> assertThat(stack.kafka().read(Kafka.COMMANDS, cart.id())).hasSize(2));
        passSinceTheSweep(Duration.ofMinutes(2));
        eventually(
                () -> assertThat(stack.kafka().read(Kafka.COMMANDS, cart.id())).hasSize(3));

        passSinceTheSweep(Duration.ofMinutes(2));

        throughout(Duration.ofSeconds(3), () -> assertThat(stack.kafka().read(Kafka.COMMANDS, cart.id()))
                .hasSize(3));
        passSinceTheSweep(Duration.ofHours(2));
        eventually(
                () -> assertThat(stack.kafka().read(Kafka.COMMANDS, cart.id())).hasSize(4));
    }

    private void passSinceTheSweep(Duration time) {
        stack.sql()
                .sql("UPDATE inventory.carts SET swept_at = swept_at - make_interval(secs => ?) WHERE cart_id = ?")
                .params(time.toSeconds(), cart.id())
                .update();
    }

    private void age(Cart aged, Duration by) {
        stack.sql()
                .sql("""
                        UPDATE inventory.carts SET changed_at = changed_at - make_interval(secs => :by),
                            holding_since = holding_since - make_interval(secs => :by),
                            held_since = held_since - make_interval(secs => :by),
                            idle_since = idle_since - make_interval(secs => :by)
                        WHERE cart_id = :cart""")
                .param("by", by.toSeconds())
                .param("cart", aged.id())
                .update();
    }

    private void awaitView(Cart viewed, CartState expected) {
        eventually(() -> assertThat(shop.view(viewed)).isEqualTo(expected));
    }
}
