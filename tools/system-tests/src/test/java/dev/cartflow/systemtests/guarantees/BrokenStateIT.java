package dev.cartflow.systemtests.guarantees;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Waits;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import java.util.List;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** Breaks the real system behind its back, to show that each checker, and {@code cartflow audit}, can fail. */
@Full
class BrokenStateIT extends SystemTest {
    private final String item = shop.item(10);
    private final Cart cart = shop.cart();

    @Test
    void aSkippedOffsetLosesACommandAndAPoisonRecord() {
        stack.guarantees().awaitRest();
        stack.services().stop(Service.INVENTORY);
        shop.publish(cart.add(item, 1));
        RecordMetadata last = stack.kafka().send(Kafka.record(cart.add(item, -1)));

        stack.kafka().commit(Service.INVENTORY, last, last.offset() + 1);
        stack.services().restart(Service.INVENTORY);

        assertThat(breachesOf(Guarantee.NOTHING_LOST))
                .anyMatch(detail -> detail.contains(cart.id() + "/c-1 has no outcome"))
                .anyMatch(detail -> detail.contains("has no dead letter"));
    }

    @Test
    void anAcknowledgedCommandThatNeverReachedKafkaIsLost() {
        stack.guarantees().history().acknowledge(cart.add(item, 1));

        assertThat(breachesOf(Guarantee.NOTHING_LOST))
                .singleElement()
                .asString()
                .contains("not on the topic");
    }

    @Test
    void aForgottenOutcomeLetsARepeatApplyTwice() {
        CartCommand add = cart.add(item, 1);
        shop.run(add);

        forget("outcomes");
        shop.publish(add);

        assertThat(breachesOf(Guarantee.ONCE))
                .anyMatch(detail -> detail.contains("two outcomes"))
                .anyMatch(detail -> detail.contains("in PostgreSQL, but should be"));
        stack.guarantees().history().abandon(cart.id());
    }

    @Test
    void aForgottenBlockLetsACommandOvertake() {
        String bad = shop.item(1);
        stack.failItem(bad);
        CartCommand first = cart.add(bad, 1);
        shop.publish(first);
        JsonNode letter = shop.openLetter(cart.id());
        stack.guarantees().awaitRest();
        stack.heal();

        forget("parked_commands");
        shop.run(cart.add(item, 1));
        shop.replay(letter);
        shop.await(first, "APPLIED");

        assertThat(breachesOf(Guarantee.IN_ORDER)).singleElement().asString().contains("c-2 overtook c-1");
    }

    @Test
    void aForgottenQueueLetsAnExpiryOvertakeAConfirmation() {
        String bad = shop.item(1);
        shop.run(cart.add(item, 1));
        String orderId = shop.place(cart.checkout(600));
        stack.failItem(bad);
        CartCommand confirm = cart.confirm(orderId);
        shop.publish(cart.add(bad, 1), confirm);
        shop.await(confirm, "PARKED");
        stack.guarantees().awaitRest();

        forget("parked_commands");
        stack.sql()
                .sql("UPDATE inventory.orders SET confirm_by = now(), sweep_at = now() WHERE order_id = ?")
                .param(orderId)
                .update();
        Waits.until(() -> shop.orderStatus(cart, orderId), "CANCELLED"::equals);

        assertThat(stack.guarantees().takeBreaches())
                .anyMatch(breach -> breach.detail().contains("an expiry overtook the confirmation"));
    }

    @Test
    void anOrderThatIsCancelledWithoutItsStockDoesNotAddUp() {
        shop.run(cart.add(item, 2));
        String change =
                "UPDATE inventory.orders SET status = '%s' WHERE order_id = '" + shop.place(cart.checkout()) + "'";

        stack.tamper(change.formatted("CANCELLED"), change.formatted("CONFIRMED"));

        assertThat(breachesOf(Guarantee.ONCE)).singleElement().asString().contains("CANCELLED");
        assertThat(stack.cartflow("audit").expect(1).output())
                .contains(item + ": 0 came back, but cancelled orders have 2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"reserved", "on_hand", "pending"})
    void aWrongCountDoesNotAddUp(String column) {
        shop.run(cart.add(item, 2));
        String change = "UPDATE inventory.stock SET %1$s = %1$s %2$s 1 WHERE item_id = '%3$s'";

        stack.tamper(change.formatted(column, "+", item), change.formatted(column, "-", item));

        assertThat(breachesOf(Guarantee.STOCK_ADDS_UP))
                .singleElement()
                .asString()
                .contains(item);
        assertThat(stack.cartflow("audit").expect(1).output()).contains("item " + item);
    }

    @Test
    void aCartThatLacksALineInRedisDisagreesUntilItIsRebuilt() {
        shop.run(cart.add(item, 2));

        stack.redis().call(redis -> redis.hdel("cartflow:cart:" + cart.id(), "l:" + item));

        assertThat(breachesOf(Guarantee.VIEW_AGREES)).singleElement().asString().contains(cart.id());
        assertThat(stack.cartflow("audit", "--wait", "1").expect(1).output()).contains("cart " + cart.id());
        stack.cartflow("rebuild-carts").expect(0);
        stack.guarantees().awaitRest();
        stack.cartflow("audit").expect(0);
    }

    @Test
    void aVersionThatWasShownWithoutOneOfItsLinesIsABreachAlsoOnceItIsMended() {
        shop.run(cart.add(item, 1), cart.add(shop.item(1), 1));
        stack.redis().call(redis -> redis.hdel("cartflow:cart:" + cart.id(), "l:" + item));
        assertThat(shop.view(cart).version()).isEqualTo(2);

        shop.run(cart.clear());

        assertThat(breachesOf(Guarantee.VIEW_AGREES))
                .singleElement()
                .asString()
                .contains(cart.id(), "which it never was");
    }

    @Test
    void aDeadLetterThatNoFaultExplainsIsABreach() {
        // Unlike failItemInPostgres, this does not tell the checkers that the item is at fault.
        stack.refuseWrites("inventory.cart_lines", "NEW.item_id = '" + item + "'");

        shop.publish(cart.add(item, 1));

        assertThat(breachesOf(Guarantee.ONLY_BAD_RECORDS_ARE_DEAD_LETTERS))
                .singleElement()
                .asString()
                .contains(cart.id());
    }

    private void forget(String table) {
        stack.sql()
                .sql("DELETE FROM inventory." + table + " WHERE cart_id = ?")
                .param(cart.id())
                .update();
    }

    /** No other guarantee may be breached. */
    private List<String> breachesOf(Guarantee guarantee) {
        List<Breach> breaches = stack.guarantees().takeBreaches();
        assertThat(breaches).isNotEmpty().allMatch(breach -> breach.guarantee() == guarantee);
        return breaches.stream().map(Breach::detail).toList();
    }
}
