package dev.cartflow.systemtests.tracing;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Server;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Workspace;
import dev.cartflow.systemtests.harness.Zipkin;
import dev.cartflow.systemtests.harness.Zipkin.Span;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Json;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class TraceIT extends SystemTest {
    private final String item = shop.item(1_000);
    private final String traceId = Zipkin.newTraceId();
    private final String sampled = Zipkin.traceparent(traceId, true);

    @Test
    void oneTraceRunsFromTheRequestThroughBothConsumersAndTheirStores() {
        String id = shop.post(shop.cart().add(item, 1)).expect(202).text("traceId");

        Span request = stack.zipkin().await(id, span -> span.parentId().isEmpty());
        Span send = child(id, request, Service.PRODUCER, "send cart.commands");
        Span decide = child(id, send, Service.INVENTORY, "process cart.commands");
        Span publish = child(id, decide, Service.INVENTORY, "send cart.events");
        Span view = child(id, publish, Service.SESSION, "process cart.events");
        child(id, decide, Service.INVENTORY, "postgresql");
        child(id, view, Service.SESSION, "redis");
        assertThat(List.of(request, send, decide, publish, view))
                .extracting(Span::kind)
                .containsExactly("SERVER", "PRODUCER", "CONSUMER", "PRODUCER", "CONSUMER");
        assertThat(decide.tags())
                .containsEntry("messaging.system", "kafka")
                .containsEntry("messaging.destination.name", "cart.commands")
                .containsEntry("messaging.consumer.group.name", "inventory-consumer")
                .containsKeys(
                        "messaging.operation.name", "messaging.destination.partition.id", "messaging.kafka.offset");
        assertThat(stack.zipkin().trace(id)).noneMatch(Span::failed);
    }

    @Test
    void eachRecordOfABatchHasItsOwnSpanInItsOwnTrace() {
        Cart cart = shop.cart();
        List<String> traceIds = Stream.generate(Zipkin::newTraceId).limit(5).toList();

        stack.kafka()
                .send(traceIds.stream()
                        .map(id -> Kafka.record(cart.add(item, 1), "traceparent", Zipkin.traceparent(id, true)))
                        .toList());

        for (String id : traceIds) {
            stack.zipkin().await(id, span -> span.is(Service.SESSION, "process cart.events"));
            eventually(() -> assertThat(stack.zipkin().trace(id))
                    .filteredOn(span -> span.name().equals("process cart.commands"))
                    .hasSize(1));
        }
    }

    @Test
    void shortAndGarbledTraceHeadersOnARecordNeverFailIt() {
        Cart cart = shop.cart();
        List<CartCommand> commands =
                Stream.generate(() -> cart.add(item, 1)).limit(4).toList();

        stack.kafka()
                .send(List.of(
                        Kafka.record(commands.get(0), "X-B3-TraceId", "b1b2c3d4e5f6", "X-B3-SpanId", "1234567890ab"),
                        Kafka.record(commands.get(1), "traceparent", null, "b3", null, "X-B3-TraceId", null),
                        Kafka.record(
                                commands.get(2), "traceparent", "00-zz-\0-01", "tracestate", "=,=", "baggage", "%"),
                        Kafka.record(commands.get(3), "b3", "-".repeat(5_000))));

        assertThat(shop.results(commands)).containsOnly("APPLIED");
        Span process =
                stack.zipkin().await("0000b1b2c3d4e5f6", span -> span.is(Service.INVENTORY, "process cart.commands"));
        assertThat(process.parentId()).isEqualTo("00001234567890ab");
    }

    @Test
    void attemptsDeadLetteringAndParkingShowInTheCommandsTraces() {
        stack.failItem(item);
        Cart cart = shop.cart();
        String parkedTrace = Zipkin.newTraceId();

        shop.post(cart.add(item, 1), "traceparent", sampled).expect(202);
        shop.post(cart.clear(), "traceparent", Zipkin.traceparent(parkedTrace, true))
                .expect(202);

        eventually(() -> assertThat(stack.zipkin().trace(traceId))
                .filteredOn(Span::failed)
                .extracting(Span::name)
                .contains("attempt 1", "attempt 2", "attempt 3", "dead-letter", "process cart.commands"));
        stack.zipkin().await(traceId, span -> span.is(Service.DEAD_LETTER, "process cart.commands-dlt"));
        stack.zipkin().await(parkedTrace, span -> span.name().startsWith("park"));
        JsonNode letter = shop.openLetter(cart.id());
        assertThat(Json.text(letter, "traceId")).isEqualTo(traceId);
        assertThat(Workspace.read(Workspace.servicesLog()).lines())
                .anyMatch(line -> line.contains(traceId) && line.contains(Json.text(letter, "errorId")));
    }

    @Test
    void aBreakersRefusalShowsInTheCommandsTrace() {
        stack.refuseWrites("inventory.outcomes", "true");
        CartCommand add = shop.cart().add(item, 1);

        shop.post(add, "traceparent", sampled).expect(202);
        actuator(Service.INVENTORY).awaitBreaker("inventory", "OPEN");
        stack.zipkin().await(traceId, span -> span.is(Service.INVENTORY, "circuit breaker open"));
        stack.heal();

        assertThat(stack.zipkin()
                        .await(traceId, span -> span.name().startsWith("attempt"))
                        .failed())
                .isTrue();
        stack.zipkin().await(traceId, span -> span.is(Service.SESSION, "process cart.events"));
    }

    @Test
    void ofUnsampledTracesOnlyAFailureIsExported() {
        String quiet = Zipkin.newTraceId();
        CartCommand add = shop.cart().add(item, 1);
        shop.post(add, "traceparent", Zipkin.traceparent(quiet, false)).expect(202);
        shop.await(add, "APPLIED");

        stack.kafka().send(Kafka.record(shop.cart().add(item, -1), "traceparent", Zipkin.traceparent(traceId, false)));

        assertThat(stack.zipkin().await(traceId, Span::failed).service()).isEqualTo("inventory-consumer");
        assertThat(stack.zipkin().trace(quiet)).isEmpty();
    }

    @Test
    void zipkinBeingDownCostsNothingButSpans() {
        stack.stop(Server.ZIPKIN);

        assertThat(shop.run(Stream.generate(() -> shop.cart().add(item, 1))
                        .limit(200)
                        .toList()))
                .containsOnly("APPLIED");
        for (Service service : Service.values()) {
            stack.services().http(service).get("/actuator/health").expect(200);
        }

        stack.start(Server.ZIPKIN);
        shop.post(shop.cart().add(item, 1), "traceparent", sampled).expect(202);
        stack.zipkin().await(traceId, span -> span.is(Service.SESSION, "process cart.events"));
    }

    private Span child(String id, Span parent, Service service, String name) {
        return stack.zipkin()
                .await(id, span -> span.is(service, name) && span.parentId().equals(parent.id()));
    }
}
