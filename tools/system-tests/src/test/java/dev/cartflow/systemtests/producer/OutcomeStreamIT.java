package dev.cartflow.systemtests.producer;

import static dev.cartflow.systemtests.harness.Threads.OWN_THREAD;
import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.faults.Stage;
import dev.cartflow.cli.services.Service;
import dev.cartflow.contracts.ReplyTo;
import dev.cartflow.systemtests.harness.Actuator;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.JarInstance;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import io.lettuce.core.KillArgs;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** How a waiting request learns its outcome. */
@Full
class OutcomeStreamIT extends SystemTest {
    private static final String[] WAIT = {"Prefer", "wait=10"};

    private final String item = shop.item(1_000);

    @BeforeEach
    void openTheStream() {
        openStream(stack.producer());
    }

    @Test
    void outcomesComeWithNoRequestFromWhicheverInstanceWroteThem() {
        Http otherSession = stack.services().add(Service.SESSION, Map.of()).http();
        Http otherProducer = stack.services()
                .add(
                        Service.PRODUCER,
                        Map.of(
                                "cartflow.producer.session-url",
                                otherSession.base().toString()))
                .http();
        stack.kafka().awaitMembers(Service.SESSION, 2);
        openStream(otherProducer);
        double asked = asked(stack.session()) + asked(otherSession);

        for (int partition = 0; partition < 6; partition++) {
            Cart cart = shop.cartOn(partition);
            post(stack.producer(), cart.add(item, 1)).expect(200);
            assertThat(version(otherProducer, cart)).isEqualTo(1);
            post(otherProducer, cart.add(item, 1)).expect(200);
            assertThat(version(stack.producer(), cart)).isEqualTo(2);
        }

        assertThat(asked(stack.session()) + asked(otherSession)).isEqualTo(asked);
    }

    @Test
    void manyWaitersEachGetTheirOwnOutcome() {
        List<CartCommand> commands = IntStream.range(0, 100)
                .mapToObj(i -> shop.cart().add(item, i % 2 == 0 ? 1 : 5_000))
                .toList();

        List<CompletableFuture<Response>> answers =
                commands.stream().map(this::start).toList();

        for (int i = 0; i < commands.size(); i++) {
            assertThat(answers.get(i).join().expect(i % 2 == 0 ? 200 : 409).text("cartId"))
                    .isEqualTo(commands.get(i).cartId());
        }
    }

    @Test
    void afterABreakAWaiterAsksByRequestAndTheStreamOpensAgain() {
        stack.slow(Stage.INVENTORY, Duration.ofSeconds(4));
        CartCommand add = shop.cart().add(item, 1);
        double asked = asked(stack.session());
        CompletableFuture<Response> answer = start(add);
        until(() -> stack.kafka().read(Kafka.COMMANDS, add.cartId()), records -> !records.isEmpty());

        stack.redis().call(redis -> redis.clientKill(KillArgs.Builder.typePubsub()));
        eventually(() -> assertThat(isOpen(stack.producer())).isFalse());
        stack.heal();

        answer.join().expect(200);
        eventually(() -> assertThat(asked(stack.session())).isEqualTo(asked + 1));
        openStream(stack.producer());
    }

    @Test
    void aSessionThatFallsSilentBreaksTheStream() {
        JarInstance session = stack.services().restartAsJar(Service.SESSION, Map.of());
        session.awaitReady();
        openStream(stack.producer());

        session.freeze();
        stack.onHeal(session::thaw);

        eventually(() -> assertThat(isOpen(stack.producer())).isFalse());
    }

    @Test
    void aRepeatGetsItsFirstOutcomeAtTheDeadlineWhileNothingIsDecided() {
        CartCommand add = shop.cart().add(item, 1);
        shop.post(add, WAIT).expect(200);
        stack.services().stop(Service.INVENTORY);

        assertThat(shop.post(add, "Prefer", "wait=1").expect(200).text("status"))
                .isEqualTo("APPLIED");
    }

    @Test
    void aWaitGoesOnPastParkingUntilTheOutcomeIsFinal() {
        String failing = shop.item(1);
        stack.failItem(failing);
        Cart cart = shop.cart();
        CartCommand behind = cart.add(item, 1);
        shop.publish(cart.add(failing, 1), behind);
        JsonNode letter = shop.openLetter(cart.id());

        CompletableFuture<Response> repeat = start(behind);
        until(() -> shop.events(cart), events -> events.size() == 3);
        shop.discard(letter);

        repeat.join().expect(200);
    }

    @Test
    void theAddressOnTheTopicDoesNotOpenTheStream() throws IOException, InterruptedException {
        CartCommand first = shop.cart().add(item, 1);
        shop.post(first, WAIT).expect(200);
        String address = Kafka.header(
                        stack.kafka().read(Kafka.COMMANDS, first.cartId()).get(0), "cartflow-reply-to")
                .split(" ", -1)[0];
        stack.session()
                .get("/api/outcome-stream", "Cartflow-Stream-Key", address)
                .expect(400);
        String key = address + address;
        HttpRequest open = HttpRequest.newBuilder(stack.session().base().resolve("/api/outcome-stream"))
                .header("Cartflow-Stream-Key", key)
                .build();

        try (Stream<String> lines = HttpClient.newHttpClient()
                .send(open, HttpResponse.BodyHandlers.ofLines())
                .body()) {
            shop.post(shop.cart().add(item, 1), WAIT).expect(200);
            CartCommand own = shop.cart().add(item, 1);
            stack.kafka().send(Kafka.record(own, "cartflow-reply-to", ReplyTo.addressOf(key) + " 7"));

            assertThat(lines.filter(line -> line.startsWith("data:["))
                            .findFirst()
                            .orElseThrow())
                    .contains(own.cartId(), "\"ticket\":7");
        }
    }

    private void openStream(Http producer) {
        eventually(() -> {
            post(producer, shop.cart().clear()).expect(200);
            assertThat(isOpen(producer)).isTrue();
        });
    }

    private CompletableFuture<Response> start(CartCommand command) {
        return CompletableFuture.supplyAsync(() -> shop.post(command, WAIT), OWN_THREAD);
    }

    private static Response post(Http producer, CartCommand command) {
        return producer.post(
                "/api/carts/" + command.cartId() + "/commands",
                command.body(),
                "Idempotency-Key",
                command.commandId(),
                WAIT[0],
                WAIT[1]);
    }

    private static int version(Http producer, Cart cart) {
        return producer.get("/api/carts/" + cart.id())
                .expect(200)
                .json()
                .path("version")
                .asInt();
    }

    private static boolean isOpen(Http producer) {
        return new Actuator(producer).metric("cartflow_outcome_stream_open") == 1;
    }

    private static double asked(Http session) {
        return new Actuator(session).metric("http_server_requests_seconds_count", "/commands/{commandId}");
    }
}
