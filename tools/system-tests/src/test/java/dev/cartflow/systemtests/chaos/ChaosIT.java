package dev.cartflow.systemtests.chaos;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.patiently;
import static dev.cartflow.systemtests.harness.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Traffic;
import dev.cartflow.systemtests.model.Json;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** The packaged jars under traffic and faults. The seed fixes both, though not how the processes interleave. */
@Order(Integer.MAX_VALUE)
class ChaosIT extends SystemTest {
    private static final long SEED = Long.getLong("chaos.seed", 1);
    private static final int COMMANDS = Integer.getInteger("chaos.commands", 5_000);
    private static final int FAULTS = Integer.getInteger("chaos.faults", 5);

    private final Random random = new Random(SEED);
    private final Instant start = Instant.now();

    @Test
    void theGuaranteesHoldThroughKillsFreezesAndOutages() {
        report(COMMANDS + " commands and " + FAULTS + " faults");
        Traffic traffic = new Traffic(shop, SEED, Math.max(50, COMMANDS / 100));
        String faultyItem = shop.item(1_000_000);
        stack.failItemInPostgres(faultyItem);
        Fleet fleet = new Fleet(stack.services());
        List<Fault> plan = Fault.plan(FAULTS, random);

        try (Clients clients = new Clients(stack, traffic, faultyItem, SEED)) {
            for (Fault fault : plan) {
                Fleet.Member victim = fleet.pick(random);
                // The others need not be ready: a service may still be starting when the next fault strikes.
                if (fault.hitsAService()) {
                    fleet.instance(victim).awaitReady();
                }
                clients.send(COMMANDS / FAULTS + 1, Duration.ofSeconds(4));
                settleSomeLetters();
                pass(Duration.ofMillis(200 + random.nextInt(1_500)));
                Duration length = fault.length(random);
                report(fault + (fault.hitsAService() ? " " + victim : "") + " for " + length.toMillis() + " ms");
                Runnable end = fault.strike(stack, fleet, victim);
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
            faultLetters("OPEN").forEach(shop::replay);
            assertThat(stack.inventory()
                            .get("/api/blocked-carts?limit=1000")
                            .expect(200)
                            .items())
                    .extracting(block -> Json.text(block, "cartId"))
                    .doesNotContainAnyElementsOf(traffic.cartIds());
        });
        List<String> results = shop.results(traffic.commands());
        stack.guarantees().assertHold();
        stack.cartflow("audit").expect(0);
        eventually(() -> assertThat(Stream.concat(faultLetters("OPEN").stream(), faultLetters("REPLAYING").stream()))
                .isEmpty());
        report("all guarantees hold; " + tally(results));
    }

    /** An operator at work. A replay fails again for as long as the item does; a discard unblocks the cart. */
    private void settleSomeLetters() {
        Random choice = new Random(random.nextLong());
        for (JsonNode letter : until(() -> faultLetters("OPEN"), answered -> true)) {
            String action = List.of("replay", "discard", "discard").get(choice.nextInt(3));
            Response response = stack.deadLetter()
                    .post("/api/dead-letters/" + letter.path("id").asString() + "/" + action, "");
            assertThat(response.status()).as("%s", response).isIn(200, 202, 409, 503);
        }
    }

    private List<JsonNode> faultLetters(String status) {
        return stack.deadLetter()
                .get("/api/dead-letters?limit=1000&topic=cart.commands&reason=PROCESSING_FAILED&status=" + status
                        + "&since=" + start)
                .expect(200)
                .items();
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
