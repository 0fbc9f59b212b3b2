package dev.cartflow.systemtests.letters;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.letters.Desk.texts;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.faults.Stage;
import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Zipkin;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Json;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** A cart adds X, which fails, then adds Y and checks out. An operator fixes it. */
class BlockedCartIT extends SystemTest {
    private final Desk desk = new Desk(stack.deadLetter());
    private final String x = shop.item(10);
    private final String y = shop.item(10);
    private final Cart cart = shop.cart();
    private final CartCommand addX = cart.add(x, 1);
    private final CartCommand addY = cart.add(y, 2);
    private final CartCommand checkout = cart.checkout();

    @Test
    void aReplayGivesTheWholeOrderInOneTrace() {
        JsonNode letter = block();
        Cart neighbour = shop.cartOn(stack.kafka().partitionOf(cart.id()));
        assertThat(shop.run(neighbour.add(y, 1), neighbour.checkout())).containsOnly("APPLIED");
        assertThat(blocked()).singleElement().satisfies(blocked -> {
            assertThat(Json.text(blocked, "letterId")).isEqualTo(Desk.id(letter));
            assertThat(texts(blocked.path("parked"), "type")).containsExactly("ADD_ITEM", "CHECKOUT");
        });
        stack.heal();

        JsonNode plan = stack.deadLetter()
                .post("/api/replays", Map.of("filter", Map.of("key", cart.id()), "dryRun", true))
                .expect(200)
                .json();
        assertThat(plan.path("matched").asInt()).isOne();
        assertThat(plan.path("unblocks").valueStream().map(JsonNode::asString)).containsExactly(cart.id());
        desk.replay(letter, "").expect(202);

        assertThat(shop.order(checkout)).isEqualTo(Map.of(x, 1, y, 2));
        JsonNode resolved = desk.await(letter, "RESOLVED", 1);
        assertThat(Json.text(resolved.path("outcome"), "status")).isEqualTo("APPLIED");
        assertThat(texts(resolved.path("history"), "event")).containsExactly("FAILED", "QUEUED", "SENT", "RESOLVED");
        assertThat(blocked()).isEmpty();
        assertThat(desk.replay(letter, "").expect(409).text("code")).isEqualTo("NOT_OPEN");
        desk.discard(letter).expect(409);

        String trace = Json.text(letter, "traceId");
        Zipkin zipkin = stack.zipkin();
        zipkin.await(
                trace,
                span -> span.service().equals("cart-producer") && span.kind().equals("SERVER"));
        zipkin.await(trace, span -> span.is(Service.INVENTORY, "process cart.commands") && span.failed());
        Zipkin.Span stored = zipkin.await(trace, span -> span.is(Service.DEAD_LETTER, "process cart.commands-dlt"));
        Zipkin.Span replay = zipkin.await(
                trace,
                span -> span.parentId().equals(stored.id()) && span.name().equals("replay"));
        Zipkin.Span sent = zipkin.await(trace, span -> span.parentId().equals(replay.id()));
        assertThat(zipkin.await(trace, span -> span.parentId().equals(sent.id()))
                        .failed())
                .isFalse();
    }

    @Test
    void aDiscardGivesTheOrderWithoutTheFailedItem() {
        JsonNode letter = block();

        assertThat(desk.discard(letter).expect(200).text("status")).isEqualTo("DISCARDED");

        assertThat(shop.order(checkout)).isEqualTo(Map.of(y, 2));
        shop.await(addX, "DISCARDED");
        eventually(() ->
                assertThat(texts(desk.detail(letter).path("history"), "event")).endsWith("UNBLOCKED"));
        assertThat(Json.text(desk.latestAudit(), "action")).isEqualTo("DISCARD");
        assertThat(Json.text(desk.latestAudit(), "letterId")).isEqualTo(Desk.id(letter));
    }

    /** A restore can reopen a letter whose replay is on its way, and an operator can then edit it. */
    @Test
    void anEditThatFollowsASuccessfulReplayChangesNothing() {
        JsonNode letter = block();
        stack.heal();
        desk.replay(letter, "").expect(202);
        desk.await(letter, "RESOLVED", 1);

        var edit = Kafka.record(new CartCommand(cart.id(), addX.commandId(), "REMOVE_ITEM", y, null, null, 1));
        edit.headers().add("cartflow-error-id", Json.text(letter, "errorId").getBytes(UTF_8));
        stack.kafka().send(edit);

        stack.guarantees().assertHold();
        assertThat(shop.order(checkout)).isEqualTo(Map.of(x, 1, y, 2));
    }

    @Test
    void aReplayIntoTheSameFaultLeavesOneLetterAndTheCartBlocked() {
        JsonNode letter = block();

        JsonNode job = desk.awaitDone(desk.startReplay(Map.of("key", cart.id()), 10));

        assertThat(job.path("failedAgain").asInt()).isOne();
        desk.await(letter, "OPEN", 1);
        assertThat(shop.letters(cart.id())).hasSize(1);
        assertThat(shop.statuses(List.of(addY, checkout))).containsOnly("PARKED");
    }

    @Test
    void anEditMustKeepTheIdsThatTheCartWaitsFor() {
        CartCommand tooNew = addX.withSchemaVersion(2);
        shop.publish(tooNew, addY, checkout);
        JsonNode letter = shop.openLetter(cart.id());

        assertThat(desk.replay(letter, Map.of("value", addX.withId("other").json()))
                        .expect(400)
                        .text("detail"))
                .contains(addX.commandId());
        desk.replay(letter, Map.of("value", addX.json(), "note", "back to version 1"))
                .expect(202);

        assertThat(shop.order(checkout)).isEqualTo(Map.of(x, 1, y, 2));
        JsonNode resolved = desk.await(letter, "RESOLVED", 1);
        assertThat(Desk.bytes(resolved, "valueBase64")).asString(UTF_8).isEqualTo(tooNew.json());
        assertThat(Desk.bytes(resolved, "editBase64")).asString(UTF_8).isEqualTo(addX.json());
        assertThat(Json.text(desk.latestAudit(), "action")).isEqualTo("EDIT_AND_REPLAY");
        assertThat(Json.text(desk.latestAudit(), "detail")).endsWith("back to version 1");
    }

    @Test
    void poisonEditedIntoACommandThatFailsBlocksItsCartUnderTheSameLetter() {
        stack.failItem(x);
        stack.kafka().send(Kafka.record(Kafka.COMMANDS, null, cart.id(), "{\"cartId\":".getBytes(UTF_8)));
        JsonNode letter = shop.openLetter(cart.id());

        desk.replay(letter, Map.of("value", addX.json())).expect(202);
        assertThat(Json.text(desk.await(letter, "OPEN", 1), "cartId")).isEqualTo(cart.id());
        shop.publish(checkout);
        stack.heal();
        desk.replay(letter, "").expect(202);

        assertThat(shop.order(checkout)).isEqualTo(Map.of(x, 1));
        desk.await(letter, "RESOLVED", 2);
    }

    @Test
    void aDiscardedLetterWhoseLateReplayBlocksACartIsOpenAgain() {
        stack.failItem(x);
        stack.kafka().send(Kafka.record(Kafka.COMMANDS, null, cart.id(), "{".getBytes(UTF_8)));
        JsonNode letter = shop.openLetter(cart.id());
        stack.services().stop(Service.INVENTORY);
        desk.replay(letter, Map.of("value", addX.json())).expect(202);
        desk.letTimeOut(letter, stack.sql());
        desk.discard(letter).expect(200);

        stack.services().restart(Service.INVENTORY);

        assertThat(Json.text(desk.await(letter, "OPEN", 1), "cartId")).isEqualTo(cart.id());
    }

    @Test
    void theViewCatchesUpWhetherAnEventIsReplayedOrDiscarded() {
        Cart other = shop.cart();
        stack.failItem(x, Stage.SESSION);
        shop.publish(addX, other.add(x, 3));
        JsonNode replayed = shop.openLetter(cart.id());
        JsonNode discarded = shop.openLetter(other.id());
        stack.heal();

        shop.replay(replayed);
        shop.discard(discarded);

        desk.await(replayed, "RESOLVED", 1);
        assertThat(shop.view(cart)).isEqualTo(shop.stored(cart));
        eventually(() -> assertThat(shop.view(other)).isEqualTo(shop.stored(other)));
    }

    private JsonNode block() {
        stack.failItem(x);
        List.of(addX, addY, checkout).forEach(command -> shop.post(command).expect(202));
        shop.await(addY, "PARKED");
        shop.await(checkout, "PARKED");
        return shop.openLetter(cart.id());
    }

    private List<JsonNode> blocked() {
        return stack.deadLetter().get("/api/blocked-carts?limit=1000").expect(200).items().stream()
                .filter(blocked -> Json.text(blocked, "cartId").equals(cart.id()))
                .toList();
    }
}
