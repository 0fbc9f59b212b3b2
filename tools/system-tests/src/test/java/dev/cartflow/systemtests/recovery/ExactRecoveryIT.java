package dev.cartflow.systemtests.recovery;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.throughout;
import static dev.cartflow.systemtests.harness.Waits.until;
import static dev.cartflow.systemtests.harness.Workspace.unique;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.DatabaseCopy;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.JarInstance;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.Server;
import dev.cartflow.systemtests.harness.Shop;
import dev.cartflow.systemtests.harness.StockLock;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Traffic;
import dev.cartflow.systemtests.harness.Workspace;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Event;
import dev.cartflow.systemtests.model.Json;
import dev.cartflow.systemtests.model.Lines;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** The database goes back in time, and inventory-consumer catches up from the topics by itself. */
class ExactRecoveryIT extends SystemTest {
    private final String item = shop.item(100);
    private final Cart cart = shop.cart();

    @Test
    void ordersCartsAndStockComeBackAsClientsWereTold() {
        String scarce = shop.item(10);
        shop.run(cart.add(item, 1));
        String older = shop.place(cart.checkout(600));
        DatabaseCopy backup = backUp();

        List<Cart> racers = Stream.generate(shop::cart).limit(40).toList();
        List<CartCommand> race = racers.stream()
                .flatMap(racer -> Stream.of(racer.add(scarce, 1), racer.checkout()))
                .toList();
        shop.run(race);
        shop.run(cart.cancel(older));
        String delivered = unique("item");
        shop.setStock(delivered, 1);
        shop.cap(delivered, 7);
        Response delivery = adjust(delivered, 20).expect(200);
        adjust(delivered, -500).expect(409);
        for (int partition = 0; partition < 6; partition++) {
            Cart guest = shop.cartOn(partition);
            Cart owner = shop.cartOn((partition + 1) % 6);
            shop.run(guest.add(item, 2), guest.add(delivered, 1));
            shop.run(owner.add(item, 1), owner.merge(guest));
            shop.run(guest.add(item, 1), partition % 2 == 0 ? owner.checkout(600) : owner.remove(delivered));
        }
        Cart idle = shop.cart();
        shop.run(idle.add(item, 3));
        stack.services().restart(Service.INVENTORY, Map.of("cartflow.hold-ttl", "1s"));
        until(() -> shop.stock(item).reserved(), reserved -> reserved == 0);
        stack.services().restart(Service.INVENTORY);
        shop.run(idle.add(delivered, 2));

        restore(backup);

        assertThat(stack.inventory().get("/api/orders?limit=14").items())
                .extracting(order -> Instant.parse(Json.text(order, "placedAt")))
                .isSortedAccordingTo(Comparator.reverseOrder());
        Shop.Stock before = shop.stock(delivered);
        shop.publish(race);
        assertThat(adjust(delivered, 20).expect(200).json()).isEqualTo(delivery.json());
        adjust(delivered, -500).expect(409);
        stack.guarantees().awaitRest();
        assertThat(shop.stock(delivered)).isEqualTo(before);
        assertThat(shop.stock(scarce)).isEqualTo(new Shop.Stock(0, 0, 0));
        stack.cartflow("audit").expect(0);
    }

    @Test
    void engravingsPartialCancellationsAndBackordersComeBack() {
        String engraved = Lines.of(item, "engraving", "\"Ada\"\n\0");
        shop.run(cart.addAll(Map.of(item, 2, engraved, 3)));
        String older = shop.place(cart.checkout(600));
        shop.run(cart.cancelLines(older, Map.of(engraved, 1)));
        DatabaseCopy backup = backUp();

        String portrait = unique("item");
        stack.guarantees().history().shelves().letOwe(portrait);
        shop.configure(portrait, Map.of("allowBackorder", true));
        shop.run(
                cart.cancelLines(older, Map.of(engraved, 1), CartCommand.Flag.NO_RESTOCK),
                cart.cancel(older, CartCommand.Flag.RESTORE_CART),
                cart.add(portrait, 5));
        String newer = shop.place(cart.checkout(600));
        shop.run(cart.cancelLines(newer, Map.of(portrait, 1, item, 2)), cart.add(engraved, 1), cart.add(item, 1_000));
        Response delivery = adjust(portrait, 1).expect(200);
        shop.configure(portrait, Map.of("allowBackorder", false, "forSale", false));

        restore(backup);

        assertThat(adjust(portrait, 1).json()).isEqualTo(delivery.json());
        assertThat(shop.stockItem(portrait).path("owed").asInt()).isEqualTo(3);
        stack.cartflow("audit").expect(0);
    }

    @Test
    @Full
    void blockedCartsComeBackWithTheirQueuesAndSettledOnesStaySettled() {
        String bad = shop.item(10);
        stack.failItem(bad);
        Cart discarded = shop.cart();
        CartCommand afterTheDiscard = discarded.add(item, 1);
        shop.publish(discarded.add(bad, 1), afterTheDiscard);
        shop.await(afterTheDiscard, "PARKED");
        DatabaseCopy backup = backUp();

        shop.discard(shop.openLetter(discarded.id()));
        shop.await(afterTheDiscard, "APPLIED");
        CartCommand checkout = cart.checkout();
        shop.publish(cart.add(bad, 2), cart.add(item, 3), checkout);
        shop.await(checkout, "PARKED");
        shop.openLetter(cart.id());
        stack.clearFaults();

        restore(backup);

        CartCommand later = cart.add(item, 1);
        shop.publish(later);
        shop.await(later, "PARKED");
        shop.replay(shop.openLetter(cart.id()));
        assertThat(shop.order(checkout)).isEqualTo(Map.of(bad, 2, item, 3));
        assertThat(shop.results(List.of(later, afterTheDiscard))).containsOnly("APPLIED");
    }

    /** After a failover, the drain finds its discard undone and ends, so the discard's offset is committed. */
    @Test
    @Full
    void aDrainThatTheLossInterruptedGoesOn() throws SQLException {
        String bad = shop.item(10);
        stack.failItem(bad);
        CartCommand failing = cart.add(bad, 1);
        CartCommand parked = cart.add(item, 1);
        shop.publish(failing);
        JsonNode deadLetter = shop.openLetter(cart.id());
        RecordMetadata last = stack.kafka().send(Kafka.record(parked));
        shop.await(parked, "PARKED");
        DatabaseCopy backup = backUp();
        JarInstance doomed = stack.services().restartAsJar(Service.INVENTORY, Map.of());
        doomed.awaitReady();
        try (StockLock lock = new StockLock(stack, item)) {
            shop.discard(deadLetter);
            shop.await(failing, "DISCARDED");
            until(lock::waitingStatements, waiting -> !waiting.isEmpty());
            doomed.kill();
        }
        List<ConsumerRecord<byte[], byte[]>> commands = stack.kafka().read(Kafka.COMMANDS, cart.id());
        long end = commands.get(commands.size() - 1).offset() + 1;
        eventually(() -> stack.kafka().commit(Service.INVENTORY, last, end));
        backup.putBack();

        stack.services().restart(Service.INVENTORY);

        shop.await(parked, "APPLIED");
    }

    @Test
    @Full
    void anOperatorsOwnTableInTheSchemaDoesNotHoldTheCheckUp() {
        stack.tamper("CREATE TABLE inventory.stock_copy AS TABLE inventory.stock", "DROP TABLE inventory.stock_copy");
        stack.stop(Server.POSTGRES);
        stack.start(Server.POSTGRES);

        assertThat(shop.run(cart.add(item, 1))).containsExactly("APPLIED");
    }

    @Test
    @Full
    void aCommandWhoseEventWasPublishedBeforeItsOffsetWasCommittedIsNotDecidedAgain() {
        String scarce = shop.item(1);
        Cart winner = shop.cartOn(5);
        Cart loser = shop.cartOn(0);
        DatabaseCopy backup = backUp();
        RecordMetadata won = stack.kafka().send(Kafka.record(winner.add(scarce, 1)));
        shop.place(winner.checkout());
        RecordMetadata lost = stack.kafka().send(Kafka.record(loser.add(scarce, 1)));
        stack.guarantees().awaitRest();
        Set<String> before = InventoryTables.read(stack);

        stack.services().stop(Service.INVENTORY);
        backup.putBack();
        stack.kafka().commit(Service.INVENTORY, won, won.offset());
        stack.kafka().commit(Service.INVENTORY, lost, lost.offset());
        stack.services().restart(Service.INVENTORY);
        stack.guarantees().awaitRest();

        InventoryTables.awaitEqual(stack, before);
        assertThat(shop.events(loser)).extracting(Event::result).containsExactly("OUT_OF_STOCK", "OUT_OF_STOCK");
    }

    @Test
    @Full
    void itShowsItsProgressRefusesStockChangesAndSurvivesACrash() throws SQLException {
        Traffic traffic = new Traffic(shop, 5, 300).withOrdersAndMerges();
        // A stop stores the positions. Otherwise the catch-up would begin with the item's stock change, and wait there.
        stack.services().restart(Service.INVENTORY);
        stack.restore();
        DatabaseCopy backup = backUp();
        shop.run(traffic.next(3_000));
        // More events than one step reads, so that some are restored before the step that waits.
        Cart busy = shop.cartOn(stack.kafka().partitionOf(cart.id()));
        String plentiful = shop.item(10_000);
        shop.run(Stream.generate(() -> busy.add(plentiful, 1)).limit(5_000).toList());
        until(
                () -> stack.inventory()
                        .get("/api/orders?status=PENDING&limit=1000")
                        .items(),
                pending -> pending.stream().noneMatch(order -> traffic.cartIds().contains(Json.text(order, "cartId"))));
        // The last event of the partition needs the item, so the catch-up gets that far and no further.
        shop.run(cart.add(item, 1));
        stack.guarantees().awaitRest();
        Set<String> before = InventoryTables.read(stack);
        stack.services().stop(Service.INVENTORY);
        backup.putBack();

        try (StockLock lock = new StockLock(stack, item)) {
            JarInstance first = stack.services().restartAsJar(Service.INVENTORY, Map.of());
            until(lock::waitingStatements, waiting -> !waiting.isEmpty());
            eventually(() -> {
                JsonNode progress = stack.inventory()
                        .get("/actuator/health")
                        .expect(503)
                        .json()
                        .at("/components/recovery/details");
                assertThat(Json.text(progress, "state")).isEqualTo("CATCHING_UP");
                assertThat(progress.path("remaining").asLong()).isPositive();
                assertThat(stack.deadLetter()
                                .get("/api/pipeline")
                                .json()
                                .at("/services/inventory-consumer/recovery/state")
                                .asString())
                        .isEqualTo("CATCHING_UP");
            });
            assertThat(adjust(item, 1).expect(503).text("code")).isEqualTo("RECOVERING");
            assertThat(stack.inventory().get("/api/orders").expect(503).text("code"))
                    .isEqualTo("RECOVERING");
            assertThat(actuator(Service.INVENTORY).metric("cartflow_recovery_remaining"))
                    .isPositive();
            assertThat(first.log()).contains("The database is behind");
            first.kill();
        }

        // Giving up now, as a deployment without the topic does, would leave the catch-up half done.
        String missing = unique("stock");
        stack.services()
                .restart(
                        Service.INVENTORY,
                        Map.of("cartflow.topics.create", "false", "cartflow.inventory.stock-topic", missing));
        eventually(() -> assertThat(stack.inventory()
                        .get("/api/recovery")
                        .json()
                        .path("cause")
                        .asString(""))
                .contains(missing));
        stack.services().restart(Service.INVENTORY);

        InventoryTables.awaitEqual(stack, before);
    }

    @Test
    @Full
    void aLargeImportThatTheBackupHadNotCopiedYetDoesNotUndoLaterChanges() throws SQLException {
        String prefix = unique("import") + "-";
        importCounts(prefix, 1);
        stack.services().restart(Service.INVENTORY, Map.of("cartflow.inventory.sweep-interval", "1h"));
        try (StockLock sold = new StockLock(stack, prefix + 7);
                StockLock delivered = new StockLock(stack, prefix + 8)) {
            importCounts(prefix, 5);
        }
        DatabaseCopy backup = backUp();
        assertThat(backup.sql(stack)
                        .sql("SELECT item_id FROM inventory.pending_counts")
                        .query(String.class)
                        .list())
                .containsExactlyInAnyOrder(prefix + 7, prefix + 8);
        eventually(() -> stack.inventory().get("/api/stock?limit=1").expect(200));
        shop.run(cart.add(prefix + 7, 2), cart.checkout());
        adjust(prefix + 8, 4).expect(200);

        restore(backup);

        assertThat(shop.stock(prefix + 7).onHand()).isEqualTo(3);
        assertThat(shop.stock(prefix + 8).onHand()).isEqualTo(9);
    }

    @Test
    @Full
    void aBackupThatHasNoPositionsYetIsPlacedByItsOutcomes() {
        Traffic traffic = new Traffic(shop, 6, 100);
        shop.run(traffic.next(4_000));
        DatabaseCopy backup = backUp();
        // So the migration leaves a backup of format version 3.
        backup.sql(stack).sql("DELETE FROM inventory.topic_positions").update();
        shop.run(traffic.next(4_000));

        restore(backup);
    }

    @Test
    @Full
    void withoutTheStockTopicItWorksAsBeforeAndWarns() {
        Supplier<String> log = Workspace.followLog();
        String topic = unique("stock");
        stack.services()
                .restart(
                        Service.INVENTORY,
                        Map.of("cartflow.topics.create", "false", "cartflow.inventory.stock-topic", topic));
        stack.stop(Server.POSTGRES);
        stack.start(Server.POSTGRES);
        String added = unique("item");

        eventually(() -> shop.setStock(added, 4));
        assertThat(shop.run(cart.add(added, 1))).containsExactly("APPLIED");
        assertThat(stack.inventory()
                        .get("/actuator/health")
                        .expect(200)
                        .json()
                        .at("/components/recovery/details/warning")
                        .asString())
                .contains(topic);
        assertThat(actuator(Service.INVENTORY).metric("cartflow_recovery_off")).isOne();
        assertThat(log.get()).contains("cannot catch up");

        stack.services().restart(Service.INVENTORY);
        until(() -> stack.kafka().read(Kafka.STOCK, added), published -> !published.isEmpty());
    }

    @Test
    @Full
    void aStockChangeWhileKafkaIsDownIsPublishedLater() {
        String added = unique("item");
        stack.stop(Server.KAFKA);

        Response response = stack.inventory()
                .post("/api/stock", List.of(Map.of("itemId", added, "onHand", 3)))
                .expect(200);

        assertThat(response.header("Cartflow-Published")).isEqualTo("false");
        stack.start(Server.KAFKA);
        until(() -> stack.kafka().read(Kafka.STOCK, added), published -> !published.isEmpty());
    }

    /** A host that is lost takes the instance and the database together, and a batch may be half published. */
    @Test
    @Full
    void theInstanceDiesWithTheDatabaseJustAfterPublishingAMerge() throws SQLException {
        String plentiful = shop.item(10_000);
        Cart busy = shop.cartOn(0);
        Cart guest = shop.cartOn(0);
        Cart owner = shop.cartOn(1);
        shop.run(guest.add(plentiful, 1));
        DatabaseCopy backup = backUp();
        // Small requests, one at a time, make the publishing of a partition's events last.
        JarInstance doomed = stack.services()
                .restartAsJar(
                        Service.INVENTORY,
                        Map.of(
                                "spring.kafka.producer.batch-size", "512B",
                                "spring.kafka.producer.properties.max.in.flight.requests.per.connection", "1"));
        doomed.awaitReady();
        shop.run(cart.add(item, 1));

        // While the consumer waits for the lock, the next batch gathers in this order.
        try (StockLock lock = new StockLock(stack, item)) {
            shop.publish(cart.add(item, 1));
            until(lock::waitingStatements, waiting -> !waiting.isEmpty());
            shop.publish(
                    Stream.generate(() -> busy.add(plentiful, 1)).limit(1_900).toList());
            shop.publish(guest.add(plentiful, 2));
            throughout(
                    Duration.ofSeconds(1), () -> assertThat(shop.events(guest)).hasSize(1));
            shop.publish(owner.merge(guest));
            throughout(
                    Duration.ofSeconds(1), () -> assertThat(shop.events(owner)).isEmpty());
        }
        until(() -> shop.events(owner), published -> !published.isEmpty());
        doomed.kill();
        backup.putBack();
        stack.services().restart(Service.INVENTORY);
        stack.restore();
        stack.guarantees().awaitRest();

        assertThat(shop.stored(owner).quantities()).isEqualTo(Map.of(plentiful, 3));
        assertThat(shop.stored(guest).quantities()).isEmpty();
    }

    private DatabaseCopy backUp() {
        stack.guarantees().awaitRest();
        DatabaseCopy backup = new DatabaseCopy(stack);
        eventually(() -> {
            stack.inventory().get("/api/stock?limit=1").expect(200);
            stack.deadLetter().get("/api/dead-letters?limit=1").expect(200);
        });
        return backup;
    }

    /** The runbook's whole procedure. Afterwards the tables must be as they were. */
    private void restore(DatabaseCopy backup) {
        stack.guarantees().awaitRest();
        stack.services().stop(Service.INVENTORY);
        Set<String> before = InventoryTables.read(stack);
        backup.putBack();
        assertThat(InventoryTables.read(stack).equals(before))
                .as("the backup is up to date")
                .isFalse();
        stack.services().restart(Service.INVENTORY);
        InventoryTables.awaitEqual(stack, before);
        eventually(() -> stack.inventory().get("/actuator/health").expect(200));
    }

    private Response adjust(String itemId, int delta) {
        return stack.inventory()
                .post(
                        "/api/stock/adjustments",
                        Map.of("itemId", itemId, "delta", delta),
                        "Idempotency-Key",
                        itemId + delta);
    }

    private void importCounts(String prefix, int count) {
        String file = IntStream.range(0, 2_500)
                .mapToObj(i -> prefix + i + "," + count + "\n")
                .collect(Collectors.joining("", "sku,qty\n", ""));
        stack.inventory().post("/api/stock", file, "Content-Type", "text/csv").expect(200);
    }
}
