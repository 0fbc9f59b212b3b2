package dev.cartflow.systemtests.letters;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Zipkin;
import dev.cartflow.systemtests.model.Json;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Prints how long the routes take as letters pile up. It is no test, and runs only when named. */
class LetterScaleMeasurement extends SystemTest {
    private static final int CAUSES = 20;
    private static final int WARM_UP = 10;
    private static final int CALLS = 21;
    private static final String STACK_TRACE = IntStream.range(0, 25)
            .mapToObj(n -> "\tat com.example.orders.Step" + n + ".run(Step" + n + ".java:" + (n * 7 + 11) + ")\n")
            .collect(Collectors.joining());

    private final Http http = stack.deadLetter();
    private final Desk desk = new Desk(http);
    private final OtherApplication app = new OtherApplication(stack.kafka()).withTopic(Map.of());
    private final Map<String, String> rows = new LinkedHashMap<>();

    @Test
    void measure() {
        growTo(0, 10_000);
        measureRoutes();
        long start = System.nanoTime();
        growTo(10_000, 100_000);
        double storing = secondsSince(start);
        measureRoutes();
        start = System.nanoTime();
        assertThat(desk.awaitDone(desk.startReplay(app.filter(), 1_000_000))
                        .path("sent")
                        .asInt())
                .isEqualTo(100_000);
        double replaying = secondsSince(start);

        System.out.println("| Median (slowest), ms | 10,000 | 100,000 |\n|---|--:|--:|");
        rows.forEach((name, cells) -> System.out.println("| " + name + " |" + cells));
        System.out.printf("Storing 90,000: %.1f s. Replaying 100,000: %.1f s.%n", storing, replaying);
    }

    private void growTo(int from, int to) {
        stack.kafka().send(IntStream.range(from, to).mapToObj(this::letter).toList());
        desk.awaitLetters(app.query(), to);
    }

    private ProducerRecord<byte[], byte[]> letter(int n) {
        String value = "{\"order\":%d,\"note\":\"%s\"}".formatted(n, "x".repeat(100));
        ProducerRecord<byte[], byte[]> letter = app.letter(
                "key-" + n / 10, value.getBytes(UTF_8), "Order " + n + " broke rule " + (char) ('A' + n % CAUSES));
        letter.headers()
                .add("kafka_dlt-exception-stacktrace", STACK_TRACE.getBytes(UTF_8))
                .add(
                        "traceparent",
                        Zipkin.traceparent(Zipkin.newTraceId(), false).getBytes(UTF_8));
        return letter;
    }

    private void measureRoutes() {
        JsonNode newest = http.get("/api/dead-letters?limit=1").items().get(0);
        Map<String, String> paths = new LinkedHashMap<>();
        paths.put("List, first page", "");
        paths.put("List, last page", "?after=101");
        paths.put("Filter by status and topic", "?status=OPEN&" + app.query());
        paths.put("Filter by key", "?key=key-500");
        paths.put("Filter by group", "?group=" + Json.text(newest, "group"));
        paths.put("Filter by time", "?since=2020-01-01");
        paths.put("Filter that matches nothing", "?reason=INVALID");
        paths.put("Groups", "/groups");
        paths.put("One letter", "/" + Desk.id(newest));
        paths.forEach((name, path) -> time(name, () -> http.get("/api/dead-letters" + path)));
        time("Dry run of all", () -> http.post("/api/replays", Map.of("filter", Map.of(), "dryRun", true)));
    }

    private void time(String name, Supplier<Response> call) {
        double[] millis = IntStream.range(0, WARM_UP + CALLS)
                .mapToDouble(n -> {
                    long start = System.nanoTime();
                    call.get().expect(200);
                    return secondsSince(start) * 1000;
                })
                .skip(WARM_UP)
                .sorted()
                .toArray();
        rows.merge(name, " %.0f (%.0f) |".formatted(millis[CALLS / 2], millis[CALLS - 1]), String::concat);
    }

    private static double secondsSince(long start) {
        return (System.nanoTime() - start) / 1e9;
    }
}
