package dev.cartflow.systemtests.chaos;

import static dev.cartflow.systemtests.harness.Waits.until;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.Stack;
import dev.cartflow.systemtests.letters.Desk;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Json;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import tools.jackson.databind.JsonNode;

/** Replays, edits and discards the letters of both topics, by chance. */
final class Operator {
    private static final List<String> ACTIONS = List.of("replay", "edit", "discard");
    private static final int POISON_AT_A_TIME = 3;

    private final Stack stack;
    private final Instant since;
    private final Random random;
    private final List<String> done = new ArrayList<>();

    Operator(Stack stack, Instant since, long seed) {
        this.stack = stack;
        this.since = since;
        this.random = new Random(seed);
    }

    /** A command's replay fails again for as long as its item does; an edit or a discard unblocks the cart. */
    void settleSomeLetters() {
        List<JsonNode> letters = new ArrayList<>(until(() -> failures("OPEN"), answered -> true));
        until(() -> letters("MALFORMED", "OPEN"), answered -> true).stream()
                .limit(POISON_AT_A_TIME)
                .forEach(letters::add);
        for (JsonNode letter : letters) {
            String action = ACTIONS.get(random.nextInt(ACTIONS.size()));
            String path = "/api/dead-letters/" + Desk.id(letter);
            Response response = stack.deadLetter()
                    .post(
                            path + (action.equals("discard") ? "/discard" : "/replay"),
                            action.equals("edit") ? Map.of("value", edit(letter, path)) : "");
            assertThat(response.status()).as("%s", response).isIn(200, 202, 409, 503);
            done.add(action + " " + Json.text(letter, "topic"));
        }
    }

    /** An event keeps its meaning. A command that fails, or poison, becomes one that removes an item which is not there. */
    private String edit(JsonNode letter, String path) {
        if (Json.text(letter, "topic").equals(Kafka.EVENTS)) {
            JsonNode detail =
                    until(() -> stack.deadLetter().get(path).expect(200).json(), answered -> true);
            return new String(Desk.bytes(detail, "valueBase64"), UTF_8) + " ";
        }
        String commandId =
                letter.hasNonNull("commandId") ? Json.text(letter, "commandId") : "edited-" + Desk.id(letter);
        return new CartCommand(Json.text(letter, "key"), commandId, "REMOVE_ITEM", "never-stocked", null, null, 1)
                .json();
    }

    List<JsonNode> failures(String status) {
        return letters("PROCESSING_FAILED", status);
    }

    List<String> done() {
        return done;
    }

    private List<JsonNode> letters(String reason, String status) {
        return stack.deadLetter()
                .get("/api/dead-letters?limit=1000&reason=" + reason + "&status=" + status + "&since=" + since)
                .expect(200)
                .items();
    }
}
