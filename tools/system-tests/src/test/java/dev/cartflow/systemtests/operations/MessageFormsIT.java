package dev.cartflow.systemtests.operations;

import static dev.cartflow.systemtests.harness.Waits.until;
import static dev.cartflow.systemtests.harness.Workspace.unique;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.networknt.schema.Schema;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Workspace;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Json;
import dev.cartflow.systemtests.model.Lines;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Holds what really goes over the topics against the published schemas and the version 1 snapshots. */
class MessageFormsIT extends SystemTest {
    private static final Path API = Workspace.root().resolve("docs/api");
    private static final Path SNAPSHOTS = Workspace.root().resolve("tools/system-tests/src/test/resources/v1");
    private static final String RECEIPTS = "cartflow.receipts";

    /** Old senders and old readers go on working: if this fails, mend the code and leave the snapshots. */
    @Test
    void versionOneCommandsStillGiveVersionOneEvents() {
        Cart cart = shop.cart();
        String item = shop.item(5);
        List<String> commands = snapshot("commands.jsonl", cart, item);

        stack.producer().post("/api/commands", String.join("\n", commands)).expect(202);
        shop.results(commands.stream()
                .map(json -> CartCommand.parse(json.getBytes(UTF_8)).orElseThrow())
                .toList());

        assertThat(values(Kafka.COMMANDS, cart.id()))
                .containsExactlyElementsOf(commands.stream().map(Json::parse).toList());
        assertThat(values(Kafka.EVENTS, cart.id()).stream().distinct().map(MessageFormsIT::steady))
                .containsExactlyElementsOf(snapshot("events.jsonl", cart, item).stream()
                        .map(Json::parse)
                        .toList());
        assertValid("command", values(Kafka.COMMANDS, cart.id()));
        assertValid("event", values(Kafka.EVENTS, cart.id()));
    }

    @Test
    void theMessagesOfABlockedCartFitTheirSchemas() {
        Cart cart = shop.cart();
        String item = shop.item(5);
        stack.failItem(item);
        CartCommand behind = cart.checkout();
        shop.publish(cart.add(item, 1), behind);
        shop.await(behind, "PARKED");
        JsonNode letter = shop.openLetter(cart.id());
        shop.discard(letter);
        shop.await(behind, "REJECTED");

        List<JsonNode> events = values(Kafka.EVENTS, cart.id());
        assertThat(events).map(event -> Json.text(event, "status")).contains("DEAD_LETTERED", "PARKED", "DISCARDED");
        assertValid("event", events);
        assertValid("command", values(Kafka.COMMANDS, cart.id()));
        assertValid("receipt", until(() -> values(RECEIPTS, Json.text(letter, "errorId")), found -> !found.isEmpty()));
        assertValid(
                "dead-letter-headers",
                stack.kafka().read(Kafka.COMMANDS_DLT, cart.id()).stream()
                        .map(MessageFormsIT::headers)
                        .toList());
    }

    @Test
    void theMessagesOfOrdersAndMergesFitTheirSchemas() {
        Cart cart = shop.cart();
        Cart guest = shop.cart();
        String item = shop.item(9);
        shop.cap(item, 3);
        shop.run(guest.add(item, 2), cart.add(item, 2));
        shop.run(cart.merge(guest));
        String paid = shop.place(cart.checkout(600));
        shop.run(cart.confirm(paid), cart.cancel(paid), cart.confirm(paid), cart.cancel("none"), cart.add(item, 1));
        shop.place(cart.checkout(1));
        until(() -> shop.events(cart), events -> events.stream()
                .anyMatch(event -> event.type().equals("EXPIRE_ORDER")));

        assertValid("command", values(Kafka.COMMANDS, cart.id()));
        assertValid("event", values(Kafka.EVENTS, cart.id()));
        assertValid("event", values(Kafka.EVENTS, guest.id()));
    }

    @Test
    void theMessagesOfBundlesAndPartialCancellationsFitTheirSchemas() {
        Cart cart = shop.cart();
        String item = shop.item(9);
        shop.cap(item, 4);
        String engraved = Lines.of(item, "engraving", "Ada");
        shop.run(cart.addAll(Map.of(item, 1, engraved, 3)), cart.add(engraved, 1));
        String order = shop.place(cart.checkout(600));
        shop.run(
                cart.cancelLines(order, Map.of(engraved, 1), CartCommand.Flag.NO_RESTOCK),
                cart.add(item, 3),
                cart.cancel(order, CartCommand.Flag.RESTORE_CART));

        assertThat(values(Kafka.EVENTS, cart.id()).toString()).contains("problems", "cancellation", "released");
        assertValid("command", values(Kafka.COMMANDS, cart.id()));
        assertValid("event", values(Kafka.EVENTS, cart.id()));
    }

    @Test
    void stockChangesArePublishedBeforeTheResponseAndTheirDeltasAddUp() {
        String item = unique("item");
        shop.setStock(item, 10);
        shop.cap(item, 4);
        Cart cart = shop.cart();
        shop.run(cart.add(item, 3), cart.checkout());
        shop.setStock(item, 5);
        for (int delta : new int[] {20, 20, -99}) {
            assertThat(stack.inventory()
                            .post(
                                    "/api/stock/adjustments",
                                    Map.of("itemId", item, "delta", delta),
                                    "Idempotency-Key",
                                    item + delta)
                            .header("Cartflow-Published"))
                    .isEqualTo("true");
        }

        List<JsonNode> changes = values(Kafka.STOCK, item);
        assertValid("stock-change", changes);
        assertThat(changes)
                .extracting(change -> Stream.of("version", "delta", "received", "onHand", "maxPerCart", "reason")
                        .map(field -> change.path(field).asString("-"))
                        .collect(Collectors.joining(" ")))
                .containsExactly(
                        "1 10 10 10 - -",
                        "2 0 10 10 4 -",
                        "3 -2 8 5 4 -",
                        "4 20 28 25 4 -",
                        "4 0 28 25 4 OUT_OF_STOCK");
        assertThat(changes).extracting(change -> Json.text(change, "changeId")).doesNotHaveDuplicates();
    }

    @Test
    void theSchemaRefusesWhatTheServiceRefuses() {
        Cart cart = shop.cart();
        Schema schema = schema("command");
        for (CartCommand bad : List.of(
                cart.add("x", 0),
                cart.set("x", 1_000_001),
                cart.remove("a\tb"),
                cart.remove("x".repeat(65)),
                cart.checkout(0),
                cart.checkout(7_776_001),
                cart.addAll(Map.of("x", 0)),
                cart.cancelLines("o", Map.of()),
                cart.add(Lines.of("x", "", "no name"), 1),
                cart.cancel("o", CartCommand.Flag.NO_RESTOCK, CartCommand.Flag.RESTORE_CART),
                cart.confirm("a b"),
                cart.merge(new Cart("a/b")),
                cart.clear().withId(".."),
                cart.clear().withId("a b"),
                cart.clear().expecting(-1),
                cart.clear().withSchemaVersion(2),
                new Cart("c".repeat(129)).clear())) {
            shop.postAll(List.of(bad)).expect(400);
            assertThat(schema.validate(Json.parse(bad.json()))).as(bad.json()).isNotEmpty();
        }
    }

    @Test
    void asyncApiNamesRealTopicsAndSchemas() {
        Object document = new Yaml().load(Workspace.read(API.resolve("asyncapi.yaml")));
        JsonNode api = Json.parse(Json.write(document));

        assertThat(stack.kafka().topics()).containsAll(api.findValuesAsString("address"));
        assertThat(api.findValuesAsString("address")).hasSize(6);
        assertThat(api.findValuesAsString("$ref"))
                .allMatch(reference -> reference.startsWith("#")
                        ? api.at(reference.substring(1)).isObject()
                        : Files.exists(API.resolve(reference)));
        assertValid("command", api.at("/components/messages/command/examples").findValues("payload"));
    }

    @Test
    void everyServiceDescribesItsOwnRoutes() {
        Map<Service, String> routes = Map.of(
                Service.PRODUCER, "/api/cart/add",
                Service.INVENTORY, "/api/stock/adjustments",
                Service.SESSION, "/api/cart-rebuilds/done",
                Service.DEAD_LETTER, "/api/replays");
        routes.forEach((service, own) -> {
            Http http = stack.services().http(service);
            JsonNode api = http.get("/v3/api-docs").expect(200).json();

            assertThat(api.path("paths").propertyNames())
                    .filteredOn(routes::containsValue)
                    .containsExactly(own);
            assertThat(api.toString()).as("getters of a JSON tree").doesNotContain("floatingPointNumber");
            assertThat(api.findValuesAsString("$ref"))
                    .allMatch(reference -> api.at(reference.substring(1)).isObject());
            assertThat(http.get("/swagger-ui/swagger-initializer.js")
                            .expect(200)
                            .body())
                    .contains("/v3/api-docs");
        });
    }

    private List<JsonNode> values(String topic, String key) {
        return stack.kafka().read(topic, key).stream()
                .map(record -> Json.parse(record.value()))
                .toList();
    }

    private static JsonNode headers(ConsumerRecord<byte[], byte[]> record) {
        Map<String, String> headers = new HashMap<>();
        record.headers().forEach(header -> headers.put(header.key(), Kafka.header(record, header.key())));
        return Json.parse(Json.write(headers));
    }

    private static List<String> snapshot(String file, Cart cart, String item) {
        return Workspace.read(SNAPSHOTS.resolve(file))
                .replace("$CART", cart.id())
                .replace("$ITEM", item)
                .lines()
                .toList();
    }

    /** Stars in place of the values that differ from run to run, and without the field that rejections have gained. */
    private static JsonNode steady(JsonNode event) {
        JsonNode copy = event.deepCopy();
        for (String field : List.of("eventId", "orderId", "occurredAt", "traceId", "fingerprint")) {
            copy.findParents(field).forEach(parent -> ((ObjectNode) parent).put(field, "*"));
        }
        return ((ObjectNode) copy).without("problems");
    }

    private static void assertValid(String name, List<JsonNode> messages) {
        Schema schema = schema(name);
        assertThat(messages).isNotEmpty().allSatisfy(message -> assertThat(schema.validate(message))
                .isEmpty());
    }

    private static Schema schema(String name) {
        Function<String, String> files = uri -> Workspace.read(Path.of(URI.create(uri)));
        return SchemaRegistry.withDefaultDialect(
                        SpecificationVersion.DRAFT_7,
                        registry -> registry.schemas(uri -> uri.startsWith("file:") ? files.apply(uri) : null))
                .getSchema(SchemaLocation.of(
                        API.resolve("schemas/" + name + ".v1.json").toUri().toString()));
    }
}
