package dev.cartflow.systemtests.letters;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Workspace.unique;
import static dev.cartflow.systemtests.letters.Desk.texts;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.model.Json;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class StoringIT extends SystemTest {
    private final Desk desk = new Desk(stack.deadLetter());
    private final OtherApplication app = new OtherApplication(stack.kafka());

    @Test
    void anyBytesAreStoredShownAndReplayedUnchanged() {
        app.withTopic(Map.of("max.message.bytes", "2000000"));
        byte[] megabyte = new byte[1 << 20];
        new Random(1).nextBytes(megabyte);
        List<ProducerRecord<byte[], byte[]>> records = List.of(
                app.letter("nul\0key", new byte[] {-1, -2, 0}, "nul\0message"),
                app.letter(null, null, ""),
                app.letter("", new byte[0], "x".repeat(100_000)),
                app.letter("k".repeat(20_000), megabyte, "\u001b[2J $1 \\"));
        records.forEach(
                record -> record.headers().add("nul\0name", new byte[] {0, -1}).add("no value", null));
        stack.kafka().send(records);

        for (JsonNode letter : desk.awaitLetters(app.query(), records.size())) {
            ProducerRecord<byte[], byte[]> sent =
                    records.get(letter.path("offset").asInt());
            JsonNode detail = desk.detail(letter);
            assertThat(Desk.bytes(detail, "keyBase64")).isEqualTo(sent.key());
            assertThat(Desk.bytes(detail, "valueBase64")).isEqualTo(sent.value());
            assertThat(texts(detail.path("headers"), "name")).endsWith("nul\0name", "no value");
        }
        assertThat(desk.total(app.query() + "&key=nul%00key")).isOne();

        desk.awaitDone(desk.startReplay(app.filter(), 1000));
        assertThat(stack.kafka().read(app.topic())).zipSatisfy(records, (replayed, sent) -> {
            assertThat(replayed.partition()).isOne();
            assertThat(replayed.key()).isEqualTo(sent.key());
            assertThat(replayed.value()).isEqualTo(sent.value());
            assertThat(replayed.headers().lastHeader("nul\0name").value()).containsExactly(0, -1);
            assertThat(replayed.headers())
                    .extracting(Header::key)
                    .containsExactlyInAnyOrder("nul\0name", "no value", "cartflow-error-id", "traceparent");
        });
    }

    @Test
    void brokenOrMissingHeadersStillMakeALetter() {
        String key = unique("broken");
        ProducerRecord<byte[], byte[]> broken = Kafka.record(OtherApplication.SHARED_DLT, null, key, new byte[] {1});
        for (String name : List.of("topic", "partition", "offset", "timestamp")) {
            broken.headers().add("kafka_dlt-original-" + name, new byte[] {-1, 0, 7});
        }
        for (String name : List.of("cartflow-error-id", "cartflow-reason", "cartflow-attempts", "traceparent")) {
            broken.headers().add(name, new byte[] {0});
        }
        ProducerRecord<byte[], byte[]> bare = Kafka.record(OtherApplication.SHARED_DLT, null, key, new byte[] {1});
        stack.kafka().send(List.of(broken, bare, Kafka.record("cartflow.receipts", null, key, new byte[] {-1})));

        assertThat(desk.awaitLetters("key=" + key, 2)).allSatisfy(letter -> {
            assertThat(Json.text(desk.detail(letter), "topic")).isEqualTo("others");
            assertThat(Json.text(letter, "reason")).isEqualTo("UNKNOWN");
        });
        eventually(() -> assertThat(stack.kafka().lag(Service.DEAD_LETTER, "cartflow.receipts"))
                .isZero());
    }

    @Test
    void aSecondReadingOrASecondWriteMakesNoSecondLetter() {
        ProducerRecord<byte[], byte[]> record = app.letter("twice", new byte[] {1}, "Refused");
        stack.kafka().send(List.of(record, record));
        JsonNode letter = desk.awaitLetters(app.query(), 1).get(0);
        desk.discard(letter).expect(200);
        awaitRead();
        long before = desk.total("");

        stack.services().stop(Service.DEAD_LETTER);
        OffsetAndMetadata start = new OffsetAndMetadata(0);
        Map<TopicPartition, OffsetAndMetadata> rewound =
                Map.of(new TopicPartition(record.topic(), 0), start, new TopicPartition(record.topic(), 1), start);
        eventually(() -> Kafka.await(stack.kafka()
                .admin()
                .alterConsumerGroupOffsets("dead-letter", rewound)
                .all()));
        stack.services().restart(Service.DEAD_LETTER);
        awaitRead();

        assertThat(desk.total("")).isEqualTo(before);
        assertThat(texts(desk.detail(letter).path("history"), "event")).containsExactly("FAILED", "DISCARDED");
    }

    @Test
    void aKnownErrorIdOnOtherBytesIsANewLetter() {
        byte[] errorId = UUID.randomUUID().toString().getBytes(UTF_8);
        List<ProducerRecord<byte[], byte[]>> records =
                List.of(app.letter("k", new byte[] {1}, "Refused"), app.letter("k", new byte[] {2}, "Refused"));
        records.forEach(record -> record.headers().add("cartflow-error-id", errorId));
        stack.kafka().send(records);

        assertThat(texts(desk.awaitLetters(app.query(), 2), "errorId")).doesNotHaveDuplicates();
    }

    @Test
    void lettersAreGroupedFilteredPagedAndFollowed() {
        Http http = stack.deadLetter();
        String cursor = http.get("/api/dead-letters/feed").expect(200).text("next");
        app.fail(7, 7);
        stack.kafka().send(app.letter("alice", new byte[0], "No address for alice"));
        stack.kafka().send(app.letter("bob", new byte[0], "No address for bob"));
        List<String> ids = texts(desk.awaitLetters(app.query(), 9), "id");

        List<JsonNode> groups =
                http.get("/api/dead-letters/groups?" + app.query()).expect(200).items();
        assertThat(texts(groups, "error")).containsExactly("Order … was refused", "No address for …");
        assertThat(texts(groups, "count")).containsExactly("7", "2");
        assertThat(desk.total("group=" + Json.text(groups.get(1), "group") + "&status=OPEN"))
                .isEqualTo(2);
        assertThat(desk.total(app.query() + "&reason=PROCESSING_FAILED&since=2020-01-01"))
                .isEqualTo(9);
        assertThat(desk.total(app.query() + "&until=2020-01-01T00:00:00Z")).isZero();

        for (String route : List.of("/api/dead-letters", "/api/dead-letters/feed")) {
            String path = route + "?limit=5&" + app.query();
            Response first = http.get(path + (route.endsWith("feed") ? "&after=" + cursor : ""))
                    .expect(200);
            List<String> seen = texts(first.items(), "id");
            seen.addAll(texts(
                    http.get(path + "&after=" + first.text("next")).expect(200).items(), "id"));
            assertThat(seen).containsExactlyInAnyOrderElementsOf(ids);
        }
    }

    @Test
    void aWrongRequestNamesItsFaultAndTouchesNothing() {
        Http http = stack.deadLetter();
        long open = desk.total("status=OPEN");
        Map.of("status=shut", "status", "since=yesterday", "since", "limit=1001", "limit", "after=x", "after")
                .forEach((query, field) -> assertThat(http.get("/api/dead-letters?" + query)
                                .expect(400)
                                .text("field"))
                        .isEqualTo(field));
        Map.of(
                        "{}", "filter",
                        "{\"filter\":{\"topics\":\"a\"}}", "topics",
                        "{\"filter\":{\"ids\":[]}}", "ids",
                        "{\"filter\":{\"status\":\"RESOLVED\"}}", "status",
                        "{\"filter\":{},\"dry_run\":true}", "dry_run",
                        "{\"filter\":{},\"dryRun\":\"true\"}", "dryRun",
                        "{\"filter\":{},\"ratePerSecond\":0}", "ratePerSecond")
                .forEach((body, field) -> assertThat(
                                http.post("/api/replays", body).expect(400).text("field"))
                        .isEqualTo(field));
        http.post("/api/discards?dryRun=true", "{\"filter\":{}}").expect(400);
        http.get("/api/dead-letters/999999999").expect(404);
        http.post("/api/dead-letters/nothing/replay", "").expect(404);
        http.delete("/api/replays/999999999").expect(404);

        assertThat(desk.total("status=OPEN")).isGreaterThanOrEqualTo(open);
    }

    private void awaitRead() {
        eventually(() -> assertThat(stack.kafka().lag(Service.DEAD_LETTER, OtherApplication.SHARED_DLT))
                .isZero());
    }
}
