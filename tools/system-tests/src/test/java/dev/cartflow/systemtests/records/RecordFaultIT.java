package dev.cartflow.systemtests.records;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.faults.Stage;
import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Instance;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.CartState;
import dev.cartflow.systemtests.model.Event;
import dev.cartflow.systemtests.model.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** A valid command that throws while its store is healthy. */
class RecordFaultIT extends SystemTest {
    private final String good = shop.item(10_000);
    private final String bad = shop.item(10_000);

    @Test
    void theThirdOfFiveIsTheOnlyDeadLetter() {
        stack.failItem(bad);
        List<CartCommand> batch = IntStream.range(0, 5)
                .mapToObj(i -> shop.cartOn(1).add(i == 2 ? bad : good, 1))
                .toList();

        shop.publish(batch);
        stack.guarantees().awaitRest();

        assertThat(shop.statuses(batch)).containsExactly("APPLIED", "APPLIED", "DEAD_LETTERED", "APPLIED", "APPLIED");
        assertThat(shop.stock(good).reserved()).isEqualTo(4);
        assertThat(stack.kafka().read(Kafka.COMMANDS_DLT, batch.get(2).cartId()))
                .singleElement()
                .satisfies(letter -> {
                    assertThat(Kafka.header(letter, "cartflow-reason")).isEqualTo("PROCESSING_FAILED");
                    assertThat(Kafka.header(letter, "cartflow-attempts")).isEqualTo("3");
                });
        assertThat(actuator(Service.INVENTORY).events("retry", "inventory"))
                .extracting(event -> Json.text(event, "type"))
                .endsWith("RETRY", "RETRY", "ERROR");
    }

    @Test
    void aPartitionsFirstRecordFailsInPostgresWhileAnotherPartitionIsHealthy() {
        stack.failItemInPostgres(bad);
        List<CartCommand> commands = List.of(
                shop.cartOn(2).add(bad, 1),
                shop.cartOn(2).add(good, 1),
                shop.cartOn(3).add(good, 1));

        shop.publish(commands);
        stack.guarantees().awaitRest();

        assertThat(shop.statuses(commands)).containsExactly("DEAD_LETTERED", "APPLIED", "APPLIED");
    }

    @Test
    void twentyFaultsInARowWaitOutTheirBackOffsTogether() {
        stack.services().restart(Service.INVENTORY, Map.of("resilience4j.retry.configs.default.wait-duration", "2s"));
        stack.failItem(bad);
        List<CartCommand> faulty =
                Stream.generate(() -> shop.cartOn(4).add(bad, 1)).limit(20).toList();
        CartCommand behind = shop.cartOn(4).add(good, 1);

        shop.publish(Stream.concat(faulty.stream(), Stream.of(behind)).toList());
        stack.guarantees().awaitRest();

        assertThat(shop.statuses(faulty)).containsOnly("DEAD_LETTERED");
        assertThat(shop.statuses(List.of(behind))).containsExactly("APPLIED");
        assertThat(stack.kafka().read(Kafka.EVENTS).stream()
                        .filter(record -> record.partition() == 4)
                        .flatMap(record -> Event.parse(record.value()).stream())
                        .filter(event -> event.cartId().equals(behind.cartId())
                                || event.cartId().equals(faulty.get(1).cartId())))
                .as("the healthy command did not wait for the faulty ones")
                .extracting(Event::status)
                .containsExactly("APPLIED", "DEAD_LETTERED");
        assertThat(actuator(Service.INVENTORY).breakerState("inventory")).isEqualTo("CLOSED");
    }

    @Test
    void parkedCommandsOutlastARestartAndARebalanceAndDrainInOrder() {
        stack.failItem(bad);
        Cart cart = shop.cart();
        CartCommand checkout = cart.checkout();
        List<CartCommand> before = List.of(cart.add(bad, 1), cart.add(good, 5), cart.set(good, 2));
        shop.publish(before);
        shop.await(before.get(2), "PARKED");
        stack.heal();

        stack.services().stop(Service.INVENTORY);
        Instance other = stack.services().add(Service.INVENTORY, Map.of());
        shop.publish(before.get(0), before.get(1), checkout);
        shop.await(checkout, "PARKED");
        stack.services().restart(Service.INVENTORY);
        other.close();

        assertThat(shop.statuses(before)).containsExactly("DEAD_LETTERED", "PARKED", "PARKED");
        assertThat(shop.stored(cart)).isEqualTo(CartState.EMPTY);
        eventually(() -> assertThat(actuator(Service.INVENTORY).metric("cartflow_parked_commands"))
                .isGreaterThanOrEqualTo(3));
        shop.replay(shop.openLetter(cart.id()));
        assertThat(shop.order(checkout)).isEqualTo(Map.of(bad, 1, good, 2));
    }

    @Test
    void aParkedCommandMayFailInTurn() {
        String worse = shop.item(10);
        stack.failItem(bad);
        stack.failItem(worse);
        Cart cart = shop.cart();
        List<CartCommand> commands =
                List.of(cart.add(bad, 1), cart.add(good, 1), cart.add(worse, 1), cart.add(good, 2), cart.checkout());
        shop.publish(commands);
        shop.await(commands.get(4), "PARKED");

        shop.discard(shop.openLetter(cart.id()));

        eventually(() -> assertThat(shop.statuses(commands))
                .containsExactly("DISCARDED", "APPLIED", "DEAD_LETTERED", "PARKED", "PARKED"));
        stack.guarantees().assertHold();
        stack.heal();
        shop.replay(shop.openLetter(cart.id()));
        assertThat(shop.order(commands.get(4))).isEqualTo(Map.of(good, 3, worse, 1));
    }

    @Test
    void aLongQueueOfParkedCommandsIsNotOvertakenWhileItDrains() {
        stack.failItem(bad);
        Cart cart = shop.cart();
        shop.publish(cart.add(bad, 1));
        List<CartCommand> parked =
                IntStream.rangeClosed(1, 1_200).mapToObj(i -> cart.set(good, i)).toList();
        shop.publish(parked);
        shop.await(parked.get(1_199), "PARKED");
        stack.heal();

        shop.replay(shop.openLetter(cart.id()));
        List<CartCommand> later = new ArrayList<>();
        eventually(() -> {
            later.add(cart.add(good, 1));
            shop.publish(later.get(later.size() - 1));
            assertThat(shop.statuses(parked.subList(1_199, 1_200))).containsExactly("APPLIED");
        });

        assertThat(shop.results(later)).containsOnly("APPLIED");
        assertThat(shop.stored(cart).quantities()).isEqualTo(Map.of(bad, 1, good, 1_200 + later.size()));
    }

    @Test
    void aNewerSchemaVersionBlocksItsCartUntilItIsDiscarded() {
        Cart cart = shop.cart();
        List<CartCommand> commands = List.of(cart.add(bad, 1).withSchemaVersion(2), cart.add(good, 1));

        shop.publish(commands);

        JsonNode letter = shop.openLetter(cart.id());
        assertThat(Json.text(letter, "reason")).isEqualTo("UNSUPPORTED_VERSION");
        eventually(() -> assertThat(shop.statuses(commands)).containsExactly("DEAD_LETTERED", "PARKED"));
        shop.discard(letter);
        assertThat(shop.results(commands)).containsExactly("DISCARDED", "APPLIED");
        shop.publish(commands.get(0).withSchemaVersion(1));
        stack.guarantees().awaitRest();
        assertThat(shop.stored(cart).quantities()).isEqualTo(Map.of(good, 1));
    }

    @Test
    void anEventReplayedLateDoesNotUndoNewerOnes() {
        Cart cart = shop.cart();
        stack.failItem(bad, Stage.SESSION);
        CartCommand add = cart.add(bad, 3);
        shop.publish(add);
        JsonNode letter = shop.openLetter(cart.id());
        stack.heal();
        shop.run(cart.remove(bad), cart.add(good, 1));

        shop.replay(letter);

        shop.await(add, "APPLIED");
        assertThat(shop.view(cart)).isEqualTo(new CartState(3, Map.of(good, new CartState.Line(1, true))));
    }
}
