package dev.cartflow.systemtests.letters;

import static dev.cartflow.systemtests.harness.Threads.OWN_THREAD;
import static dev.cartflow.systemtests.harness.Waits.until;
import static dev.cartflow.systemtests.harness.Workspace.unique;
import static dev.cartflow.systemtests.letters.Desk.texts;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.Server;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Json;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

@Full
class ReplayIT extends SystemTest {
    private final Desk desk = new Desk(stack.deadLetter());
    private final OtherApplication app = new OtherApplication(stack.kafka());

    @Test
    void fiftyReplaysThatFailAreOneLetterThatDoesNotGrow() {
        String key = unique("poison");
        byte[] value = {-1, -2, 0};
        stack.kafka().send(Kafka.record(Kafka.COMMANDS, null, key, value));
        JsonNode letter = shop.openLetter(key);

        for (int replays = 1; replays <= 50; replays++) {
            desk.replay(letter, "").expect(202);
            desk.await(letter, "OPEN", replays);
        }

        assertThat(shop.letters(key)).hasSize(1);
        List<ConsumerRecord<byte[], byte[]>> failures = stack.kafka().read(Kafka.COMMANDS_DLT, key);
        assertThat(failures).hasSize(51).allSatisfy(failure -> {
            assertThat(failure.value()).isEqualTo(value);
            assertThat(failure.headers().headers("traceparent")).hasSize(1);
            assertThat(Kafka.header(failure, "traceparent")).contains(Json.text(letter, "traceId"));
            assertThat(headerBytes(failure)).isLessThanOrEqualTo(headerBytes(failures.get(0)));
        });
    }

    @Test
    void bulkAndSingleReplaysThatRaceHaveOneEffectEach() {
        String item = shop.item(100);
        stack.failItem(item);
        List<CartCommand> adds =
                Stream.generate(() -> shop.cart().add(item, 1)).limit(12).toList();
        shop.publish(adds);
        List<JsonNode> letters =
                adds.stream().map(add -> shop.openLetter(add.cartId())).toList();
        stack.heal();

        List<CompletableFuture<Response>> singles = letters.stream()
                .map(letter -> CompletableFuture.supplyAsync(() -> desk.replay(letter, ""), OWN_THREAD))
                .toList();
        JsonNode bulk = desk.startReplay(Map.of("ids", texts(letters, "id")), 1000);

        List<Integer> statuses =
                singles.stream().map(single -> single.join().status()).toList();
        assertThat(statuses).isSubsetOf(202, 409);
        assertThat(Collections.frequency(statuses, 409))
                .isEqualTo(bulk.path("matched").asInt());
        letters.forEach(letter -> desk.await(letter, "RESOLVED", 1));
        assertThat(shop.stock(item).reserved()).isEqualTo(adds.size());
    }

    @Test
    void aReplayKeepsItsOrderThroughARestartAndASecondInstance() {
        app.withTopic(Map.of()).fail(300, 7);
        desk.awaitLetters(app.query(), 300);
        JsonNode job = desk.startReplay(app.filter(), 50);
        until(() -> desk.progress(job).path("sent").asInt(), sent -> sent > 0);

        stack.services().stop(Service.DEAD_LETTER);
        assertThat(app.replayed()).hasSizeBetween(1, 299);
        CompletableFuture<?> second =
                CompletableFuture.runAsync(() -> stack.services().add(Service.DEAD_LETTER, Map.of()));
        stack.services().restart(Service.DEAD_LETTER);
        second.join();

        assertThat(desk.awaitDone(job).path("sent").asInt()).isEqualTo(300);
        assertThat(app.replayed()).isEqualTo(IntStream.range(0, 300).boxed().toList());
        assertThat(desk.total(app.query() + "&status=REPLAYED")).isEqualTo(300);
    }

    @Test
    void aQuickReplayDoesNotOvertakeASlowOneOnTheSameKey() {
        app.withTopic(Map.of()).fail(6, 1);
        List<String> newestFirst = texts(desk.awaitLetters(app.query(), 6), "id");

        JsonNode slow = desk.startReplay(Map.of("ids", newestFirst.subList(2, 6)), 2);
        JsonNode quick = desk.startReplay(app.filter(), 1000);

        assertThat(desk.awaitDone(quick).path("sent").asInt()).isEqualTo(2);
        desk.awaitDone(slow);
        assertThat(app.replayed()).containsExactly(0, 1, 2, 3, 4, 5);
    }

    @Test
    void theRateHoldsLettersBackAndCancellingOpensThem() {
        app.withTopic(Map.of()).fail(10, 10);
        desk.awaitLetters(app.query(), 10);
        JsonNode job = desk.startReplay(app.filter(), 0.01);
        until(() -> desk.progress(job).path("sent").asInt(), sent -> sent > 0);

        JsonNode cancelled = stack.deadLetter()
                .delete("/api/replays/" + Desk.id(job))
                .expect(200)
                .json();

        assertThat(Json.text(cancelled, "state")).isEqualTo("CANCELLED");
        assertThat(app.replayed()).containsExactly(0);
        assertThat(desk.total(app.query() + "&status=OPEN")).isEqualTo(9);
        assertThat(Json.text(desk.latestAudit(), "action")).isEqualTo("CANCEL");
    }

    @Test
    void aDryRunChangesNothingAndBoundsTheRealRun() {
        app.fail(3, 3);
        desk.awaitLetters(app.query(), 3);
        Response plan = stack.deadLetter().post("/api/discards", Map.of("filter", app.filter(), "dryRun", true));
        assertThat(plan.expect(200).json().path("letters")).hasSize(3);
        app.fail(1, 1);
        desk.awaitLetters(app.query() + "&status=OPEN", 4);

        Map<String, String> shown = Map.of("topic", app.topic(), "maxId", plan.text("maxId"));
        assertThat(stack.deadLetter()
                        .post("/api/discards", Map.of("filter", shown))
                        .expect(200)
                        .text("state"))
                .isEqualTo("DONE");

        assertThat(desk.total(app.query() + "&status=DISCARDED")).isEqualTo(3);
        assertThat(desk.total(app.query() + "&status=OPEN")).isOne();
    }

    @Test
    void aLetterThatKafkaRefusesIsOpenAgainAndSaysWhy() {
        byte[] large = new byte[5_000];
        new Random(1).nextBytes(large);
        stack.kafka().send(app.letter("large", large, "Refused"));
        app.fail(3, 1);
        desk.awaitLetters(app.query(), 4);

        JsonNode noTopic = desk.awaitDone(desk.startReplay(app.filter(), 1000));
        assertThat(noTopic.path("notSent").asInt()).isEqualTo(4);
        assertThat(Json.text(noTopic, "error")).isEqualTo("The topic " + app.topic() + " does not exist");

        app.withTopic(Map.of("max.message.bytes", "1000"));
        JsonNode tooLarge = desk.awaitDone(desk.startReplay(app.filter(), 1000));
        assertThat(tooLarge.path("notSent").asInt()).isOne();
        assertThat(app.replayed()).containsExactly(0, 1, 2);
        JsonNode letter = desk.awaitLetters(app.query() + "&status=OPEN", 1).get(0);
        assertThat(texts(desk.detail(letter).path("history"), "event")).endsWith("NOT_SENT");
    }

    @Test
    void aReplayWaitsVisiblyWhileKafkaIsAway() {
        app.withTopic(Map.of()).fail(3, 1);
        desk.awaitLetters(app.query(), 3);
        stack.stop(Server.KAFKA);

        JsonNode job = desk.startReplay(app.filter(), 1000);
        until(() -> Json.text(desk.progress(job), "error"), error -> error.startsWith("Waiting for Kafka"));
        stack.start(Server.KAFKA);

        assertThat(desk.awaitDone(job).hasNonNull("error")).isFalse();
        assertThat(app.replayed()).containsExactly(0, 1, 2);
    }

    private static int headerBytes(ConsumerRecord<byte[], byte[]> record) {
        return Arrays.stream(record.headers().toArray())
                .mapToInt(header -> header.key().length() + header.value().length)
                .sum();
    }
}
