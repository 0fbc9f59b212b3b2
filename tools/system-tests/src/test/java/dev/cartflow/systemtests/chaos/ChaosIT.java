package dev.cartflow.systemtests.chaos;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.DatabaseCopy;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Traffic;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Json;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The packaged jars under traffic and faults. The seed fixes both, though not how the processes interleave. */
@Full
class ChaosIT extends SystemTest {
    private static final long SEED = Long.getLong("chaos.seed", 1);
    private static final int COMMANDS = Integer.getInteger("chaos.commands", 5_000);
    private static final int FAULTS = Integer.getInteger("chaos.faults", 7);

    private final Random random = new Random(SEED);
    private final Instant start = Instant.now();
    private final ReadModelServers redis = ReadModelServers.choose(stack, random);

    @AfterEach
    void leaveRedis() {
        redis.close();
    }

    @Test
    void theGuaranteesHoldThroughKillsFreezesOutagesAndRestores() {
        report(COMMANDS + " commands and " + FAULTS + " faults");
        Traffic traffic = new Traffic(shop, SEED, Math.max(50, COMMANDS / 100))
                .withOrdersAndMerges()
                .withEveryKindOfLine(shop, stack.guarantees().history().shelves());
        String faultyItem = shop.item(1_000_000);
        stack.failItemWhileDeciding(faultyItem);
        Operator operator = new Operator(stack, start, SEED);
        AtomicReference<DatabaseCopy> backup = new AtomicReference<>(new DatabaseCopy(stack));
        Fleet fleet = new Fleet(stack.services(), redis.settings());
        List<Fault> plan = Fault.plan(FAULTS, random);

        try (Clients clients = new Clients(stack, redis, traffic, faultyItem, SEED)) {
            for (Fault fault : plan) {
                Fleet.Member victim = fleet.pick(fault, random);
                // The others need not be ready: a service may still be starting when the next fault strikes.
                if (fault.hitsAService()) {
                    fleet.instance(victim).awaitReady();
                }
                clients.send(COMMANDS / FAULTS + 1, Duration.ofSeconds(4));
                operator.settleSomeLetters();
                pass(Duration.ofMillis(200 + random.nextInt(1_500)));
                Duration length = fault.length(random);
                report(fault + (fault.hitsAService() ? " " + victim : "") + " for " + length.toMillis() + " ms");
                Runnable end = fault.strike(stack, redis, fleet, victim, backup);
                pass(length);
                end.run();
                clients.awaitSent();
            }
            fleet.awaitReady();
            report("%d commands, %d repeats, %d poison records, %d requests sent again; %s"
                    .formatted(
                            traffic.commands().size(),
                            traffic.repeats(),
                            clients.poison(),
                            clients.refusals(),
                            tally(plan)));
        }

        stack.guarantees().assertHold();
        stack.heal();
        eventually(() -> {
            operator.failures("OPEN").forEach(shop::replay);
            assertThat(stack.inventory()
                            .get("/api/blocked-carts?limit=1000")
                            .expect(200)
                            .items())
                    .extracting(block -> Json.text(block, "cartId"))
                    .doesNotContainAnyElementsOf(traffic.cartIds());
        });
        List<String> results = shop.results(traffic.commands());
        eventually(() -> assertThat(stack.inventory()
                        .get("/api/orders?status=PENDING&limit=1000")
                        .expect(200)
                        .items())
                .extracting(order -> Json.text(order, "cartId"))
                .doesNotContainAnyElementsOf(traffic.cartIds()));
        stack.guarantees().assertHold();
        stack.cartflow("audit").expect(0);
        eventually(() -> {
            operator.failures("OPEN").forEach(shop::replay);
            assertThat(Stream.concat(operator.failures("OPEN").stream(), operator.failures("REPLAYING").stream()))
                    .isEmpty();
        });
        assertThat(operator.done())
                .anyMatch(done -> done.contains(Kafka.EVENTS))
                .anyMatch(done -> done.startsWith("edit"));
        assertThat(traffic.commands())
                .extracting(CartCommand::type)
                .contains("CONFIRM_ORDER", "CANCEL_ORDER", "CANCEL_LINES", "ADD_ITEMS", "MERGE_CART");
        report("all guarantees hold; " + tally(results) + "; " + tally(operator.done()));
    }

    /** The length of a fault, or of the calm after it. Nothing is awaited here: the time itself is the input. */
    private static void pass(Duration time) {
        patiently().pollDelay(time).until(() -> true);
    }

    private static Map<String, Long> tally(List<?> values) {
        return values.stream().collect(Collectors.groupingBy(Object::toString, TreeMap::new, Collectors.counting()));
    }

    private void report(String news) {
        System.out.printf(
                "Chaos, seed %d, %4d s: %s%n",
                SEED, Duration.between(start, Instant.now()).toSeconds(), news);
    }
}
