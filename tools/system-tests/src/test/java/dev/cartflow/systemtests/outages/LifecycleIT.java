package dev.cartflow.systemtests.outages;

import static dev.cartflow.systemtests.harness.Threads.OWN_THREAD;
import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.JarInstance;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Server;
import dev.cartflow.systemtests.harness.Shop;
import dev.cartflow.systemtests.harness.StockLock;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Workspace;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Event;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

@Full
class LifecycleIT extends SystemTest {
    private final String item = shop.item(10_000);

    @Test
    void servicesStartBeforeTheirServersAndWaitForThem() {
        CartCommand early = shop.cart().add(item, 1);
        stack.services().stop(Service.values());
        shop.publish(early);
        List<Server> servers = List.of(Server.REDIS, Server.KAFKA, Server.POSTGRES);
        servers.forEach(stack::stop);
        Supplier<String> log = Workspace.followLog();

        CompletableFuture<Void> starting = CompletableFuture.runAsync(stack.services()::restore, OWN_THREAD);
        eventually(() -> {
            stack.producer().get("/actuator/health/liveness").expect(200);
            stack.session().get("/actuator/health/liveness").expect(200);
            assertThat(log.get()).containsIgnoringCase("waiting for PostgreSQL");
        });
        servers.forEach(stack::start);
        starting.join();

        CartCommand late = shop.cart().add(item, 1);
        eventually(() -> shop.post(late).expect(202));
        assertThat(shop.results(List.of(early, late))).containsOnly("APPLIED");
    }

    @Test
    void aKillBetweenTheCommitAndThePublishLosesNoEvent() {
        String bad = shop.item(1);
        stack.failItem(bad);
        Cart blocked = shop.cart();
        CartCommand checkout = blocked.checkout();
        shop.publish(blocked.add(bad, 1), blocked.add(item, 1), checkout);
        JsonNode letter = shop.openLetter(blocked.id());
        stack.guarantees().awaitRest();
        stack.heal();
        // Its events have no topic to go to, so this instance commits to PostgreSQL and never publishes.
        JarInstance doomed = stack.services()
                .restartAsJar(
                        Service.INVENTORY,
                        Map.of("cartflow.topics.events", "nowhere", "cartflow.topics.create", "false"));
        doomed.awaitReady();
        Cart cart = shop.cart();
        CartCommand add = cart.add(item, 2);

        shop.replay(letter);
        shop.publish(add);
        eventually(() -> {
            assertThat(shop.stored(cart).version()).isEqualTo(1);
            assertThat(shop.stored(blocked).version()).isPositive();
        });
        doomed.kill();
        assertThat(shop.events(cart)).isEmpty();
        stack.services().restart(Service.INVENTORY);

        shop.await(add, "APPLIED");
        assertThat(shop.order(checkout)).isEqualTo(Map.of(bad, 1, item, 1));
        assertThat(shop.stock(item)).isEqualTo(new Shop.Stock(9_999, 2, 9_997));
    }

    @Test
    void aLostOffsetCommitPublishesTheSameEventsAgain() {
        Cart cart = shop.cart();
        RecordMetadata first = stack.kafka().send(Kafka.record(cart.add(item, 2)));
        shop.run(cart.checkout());
        List<Event> once = shop.events(cart);

        stack.services().stop(Service.INVENTORY);
        stack.kafka().commit(Service.INVENTORY, first, first.offset());
        stack.services().restart(Service.INVENTORY);
        stack.guarantees().awaitRest();

        assertThat(shop.events(cart))
                .containsExactlyElementsOf(
                        Stream.concat(once.stream(), once.stream()).toList());
        assertThat(shop.stock(item).onHand()).isEqualTo(9_998);
    }

    @Test
    void sigtermFinishesTheWorkInHandAndCommitsIt() throws SQLException {
        JarInstance jar = stack.services()
                .restartAsJar(
                        Service.INVENTORY, Map.of("resilience4j.timelimiter.configs.default.timeout-duration", "60s"));
        jar.awaitReady();
        List<CartCommand> inHand = List.of(shop.cart().add(item, 1));

        try (StockLock lock = new StockLock(stack, item)) {
            shop.publish(inHand);
            eventually(() -> assertThat(lock.waitingStatements()).isNotEmpty());
            jar.terminate();
            throughout(Duration.ofSeconds(1), () -> assertThat(jar.isRunning()).isTrue());
        }

        assertThat(jar.awaitExit()).isIn(0, 143);
        assertThat(stack.kafka().lag(Service.INVENTORY, Kafka.COMMANDS)).isZero();
        assertThat(stack.kafka().members(Service.INVENTORY)).isEmpty();
        assertThat(shop.results(inHand)).containsExactly("APPLIED");
    }
}
