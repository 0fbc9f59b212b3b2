package dev.cartflow.systemtests.outages;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.faults.Stage;
import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Actuator;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.StockLock;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Json;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The rate limiter, the bulkhead and the time limiter, each seen to fire in a consumer. */
class DecoratorsIT extends SystemTest {
    private final String item = shop.item(10_000);
    private final Actuator inventory = actuator(Service.INVENTORY);

    @Test
    void aRateLimitAndAFullBulkheadHoldABacklogBackAndLoseNothing() {
        stack.services()
                .restart(
                        Service.INVENTORY,
                        Map.of(
                                "cartflow.consumer.concurrency", "2",
                                "resilience4j.ratelimiter.instances.inventory.limit-for-period", "10",
                                "resilience4j.ratelimiter.instances.inventory.limit-refresh-period", "200ms",
                                "resilience4j.ratelimiter.instances.inventory.timeout-duration", "0",
                                "resilience4j.bulkhead.instances.inventory.max-concurrent-calls", "1"));
        stack.kafka().awaitMembers(Service.INVENTORY, 2);
        stack.slow(Stage.INVENTORY, Duration.ofMillis(500));
        List<CartCommand> backlog = IntStream.range(0, 120)
                .mapToObj(i -> shop.cartOn(i % 6).add(item, 1))
                .toList();

        shop.publish(backlog);

        eventually(() -> assertThat(types("ratelimiter")).contains("FAILED_ACQUIRE"));
        eventually(() -> assertThat(types("bulkhead")).contains("CALL_REJECTED"));
        stack.heal();
        assertThat(shop.results(backlog)).containsOnly("APPLIED");
        assertThat(inventory.transitions("inventory")).isEmpty();
    }

    @Test
    void theTimeLimitCancelsTheStatementInPostgres() throws SQLException {
        stack.services()
                .restart(
                        Service.INVENTORY,
                        Map.of("resilience4j.timelimiter.instances.inventory.timeout-duration", "500ms"));
        List<CartCommand> command = List.of(shop.cart().add(item, 1));

        try (StockLock lock = new StockLock(stack, item)) {
            shop.publish(command);

            String first = until(lock::waitingStatements, waiting -> !waiting.isEmpty())
                    .get(0);
            eventually(() -> assertThat(types("timelimiter")).contains("TIMEOUT"));
            eventually(() -> assertThat(lock.waitingStatements()).doesNotContain(first));
            assertThat(shop.statuses(command)).containsExactly("PENDING");
        }

        assertThat(shop.results(command)).containsExactly("APPLIED");
    }

    @Test
    void aSlowRedisOpensTheBreakerAndHealthShowsItApart() {
        stack.services()
                .restart(
                        Service.SESSION,
                        Map.of("resilience4j.timelimiter.instances.session.timeout-duration", "500ms"));
        Actuator session = actuator(Service.SESSION);
        stack.slow(Stage.SESSION, Duration.ofSeconds(30));
        List<CartCommand> command = List.of(shop.cart().add(item, 1));

        shop.publish(command);

        eventually(() -> assertThat(stack.session()
                        .get("/actuator/health")
                        .json()
                        .path("components")
                        .path("circuitBreakers")
                        .toString())
                .contains("\"state\":\"OPEN\""));
        assertThat(session.events("timelimiter", "session"))
                .extracting(event -> Json.text(event, "type"))
                .contains("TIMEOUT");
        stack.session().get("/actuator/health/liveness").expect(200);
        stack.session().get("/actuator/health/readiness").expect(200);
        stack.heal();
        assertThat(shop.results(command)).containsExactly("APPLIED");
    }

    @Test
    void backOffAndWorkPastThePollIntervalCauseNoRebalance() {
        stack.services()
                .restart(
                        Service.INVENTORY,
                        Map.of(
                                "spring.kafka.consumer.properties.max.poll.interval.ms", "4000",
                                "resilience4j.retry.configs.default.wait-duration", "1500ms"));
        shop.run(shop.cart().add(item, 1));
        Set<String> members = stack.kafka().members(Service.INVENTORY);
        String bad = shop.item(1);
        stack.failItem(bad);
        stack.slow(Stage.INVENTORY, Duration.ofMillis(300));
        CartCommand faulty = shop.cart().add(bad, 1);

        shop.publish(faulty);
        shop.await(faulty, "DEAD_LETTERED");
        stack.guarantees().awaitRest();

        assertThat(stack.kafka().members(Service.INVENTORY)).isEqualTo(members);
        assertThat(stack.kafka().read(Kafka.COMMANDS_DLT, faulty.cartId())).hasSize(1);
    }

    private List<String> types(String kind) {
        return inventory.events(kind, "inventory").stream()
                .map(event -> Json.text(event, "type"))
                .toList();
    }
}
