package dev.cartflow.benchmarks.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.benchmarks.rig.BenchFailure;
import dev.cartflow.benchmarks.rig.Http;
import dev.cartflow.benchmarks.rig.Rig;
import dev.cartflow.benchmarks.rig.Side;
import dev.cartflow.cli.services.Service;
import dev.cartflow.contracts.CartView;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.EventCodec;
import dev.cartflow.messaging.TopicSettings;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Made before a round, and asked after it whether anything was lost, repeated or reordered. */
final class Guarantees {
    private final Rig rig;
    private final Side side;
    private final Map<TopicPartition, Long> eventsBefore;
    private final long lettersBefore;

    Guarantees(Rig rig, Side side) {
        this.rig = rig;
        this.side = side;
        this.eventsBefore = rig.endOffsets(side.deployment().eventsTopic());
        this.lettersBefore = letters();
    }

    private long letters() {
        return rig.records(TopicSettings.deadLetterTopic(side.deployment().commandsTopic()))
                + rig.records(TopicSettings.deadLetterTopic(side.deployment().eventsTopic()));
    }

    /** The commands of each cart must be in the order in which they were accepted. */
    void check(List<Command> commands, int poison) {
        Long outcomes = side.deployment().sql().queryForObject("SELECT count(*) FROM inventory.outcomes", Long.class);
        require(
                outcomes != null && outcomes == commands.size(),
                outcomes + " outcomes for " + commands.size() + " commands");
        JsonNode breaches = Http.get(side.deployment().url(Service.INVENTORY) + "/api/audit")
                .path("breaches");
        require(breaches.isArray() && breaches.isEmpty(), "the stock does not add up: " + breaches);
        long letters = letters() - lettersBefore;
        require(letters == poison, letters + " dead letters for " + poison + " bad records");
        if (side.kind() != Side.Kind.FLOOR) {
            compareCarts(readEvents(commands));
        }
    }

    /** Returns the carts that the events add up to. */
    private Map<String, CartView> readEvents(List<Command> commands) {
        EventLedger ledger = new EventLedger(commands);
        Map<TopicPartition, Long> ends = rig.endOffsets(side.deployment().eventsTopic());
        Map<String, Object> config = rig.kafkaProperties();
        config.put(ConsumerConfig.MAX_POLL_RECORDS_CONFIG, 10_000);
        config.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 10);
        try (var consumer = new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
            consumer.assign(eventsBefore.keySet());
            eventsBefore.forEach(consumer::seek);
            while (ends.entrySet().stream().anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
                consumer.poll(Duration.ofMillis(100)).forEach(record -> ledger.add(EventCodec.decode(record.value())));
            }
        }
        ledger.breach().ifPresent(breach -> require(false, breach));
        return ledger.carts();
    }

    private void compareCarts(Map<String, CartView> expected) {
        int seen = 0;
        for (JsonNode after = JsonMapper.shared().stringNode(""); after.isString(); ) {
            JsonNode page = Http.get(side.deployment().url(Service.INVENTORY) + "/api/carts?limit=1000&after="
                    + URLEncoder.encode(after.stringValue(), UTF_8));
            List<CartView> stored = carts(page);
            stored.forEach(cart -> require(
                    cart.equals(expected.get(cart.cartId())),
                    "the events of " + cart.cartId() + " do not add up to its rows"));
            if (side.kind().hasView()) {
                JsonNode view = Http.post(
                        side.deployment().url(Service.SESSION) + "/api/cart-lookups",
                        stored.stream().map(CartView::cartId).toList());
                require(carts(view).equals(stored), "the view differs from the store");
            }
            seen += stored.size();
            after = page.path("next");
        }
        require(seen == expected.size(), seen + " carts are stored, and the events tell of " + expected.size());
    }

    private static List<CartView> carts(JsonNode page) {
        return List.of(JsonMapper.shared().treeToValue(page.path("items"), CartView[].class));
    }

    private void require(boolean holds, String breach) {
        if (!holds) {
            throw new BenchFailure("A round of " + side.kind() + " does not count: " + breach);
        }
    }
}
