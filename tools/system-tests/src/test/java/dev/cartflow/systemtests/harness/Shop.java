package dev.cartflow.systemtests.harness;

import static dev.cartflow.systemtests.harness.Waits.until;
import static dev.cartflow.systemtests.harness.Workspace.unique;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.CartState;
import dev.cartflow.systemtests.model.Event;
import dev.cartflow.systemtests.model.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** What a shop's programs and its operator do, through the public routes and topics. */
public final class Shop {
    private static final int LOOKUPS = 1000;
    private static final Set<String> FINAL = Set.of("APPLIED", "REJECTED", "DISCARDED");

    public record Stock(long onHand, long reserved, long available) {}

    private final Stack stack;

    public Shop(Stack stack) {
        this.stack = stack;
    }

    public Cart cart() {
        return new Cart(unique("cart"));
    }

    /** A new cart whose commands go to this partition. */
    public Cart cartOn(int partition) {
        return Stream.generate(this::cart)
                .filter(cart -> stack.kafka().partitionOf(cart.id()) == partition)
                .findFirst()
                .orElseThrow();
    }

    /** A new item. The oracle counts on its supply, so use {@link #setStock} for one whose count will change. */
    public String item(long units) {
        return items(1, units).get(0);
    }

    public List<String> items(int count, long units) {
        List<String> items = Stream.generate(() -> unique("item")).limit(count).toList();
        items.forEach(item -> stack.guarantees().history().shelves().supply(item, units));
        stock(items, units);
        return items;
    }

    public void setStock(String itemId, long onHand) {
        stock(List.of(itemId), onHand);
    }

    private void stock(List<String> items, long onHand) {
        List<?> rows = items.stream()
                .map(item -> Map.of("itemId", item, "onHand", onHand))
                .toList();
        stack.inventory().post("/api/stock", rows).expect(200);
    }

    /** Sets some of an item's fields, as {@code POST /api/stock} takes them. */
    public Response configure(String itemId, Map<String, ?> fields) {
        Map<String, Object> element = new HashMap<>(fields);
        element.put("itemId", itemId);
        return stack.inventory().post("/api/stock", List.of(element)).expect(200);
    }

    /** A new item that allows backorders. */
    public String madeToOrder(long units) {
        String item = item(units);
        stack.guarantees().history().shelves().allowBackorder(item);
        configure(item, Map.of("allowBackorder", true));
        return item;
    }

    public JsonNode stockItem(String itemId) {
        return stack.inventory()
                .get("/api/stock?itemId=" + Http.encode(itemId))
                .expect(200)
                .items()
                .get(0);
    }

    public Stock stock(String itemId) {
        JsonNode row = stockItem(itemId);
        return new Stock(
                row.path("onHand").asLong(),
                row.path("reserved").asLong(),
                row.path("available").asLong());
    }

    /** Posts a command to cart-producer. Headers are given as name, value, name, value. */
    public Response post(CartCommand command, String... headers) {
        String[] all = Stream.concat(Stream.of("Idempotency-Key", command.commandId()), Stream.of(headers))
                .toArray(String[]::new);
        Response response =
                stack.producer().post("/api/carts/" + Http.encode(command.cartId()) + "/commands", command.body(), all);
        if (Set.of(200, 202, 409).contains(response.status())) {
            stack.guarantees().history().acknowledge(command);
        }
        return response;
    }

    /** Posts commands to cart-producer's bulk route. */
    public Response postAll(List<CartCommand> commands) {
        String lines = commands.stream().map(CartCommand::json).collect(Collectors.joining("\n"));
        Response response = stack.producer().post("/api/commands", lines, "Content-Type", "application/x-ndjson");
        if (response.status() == 202) {
            commands.forEach(stack.guarantees().history()::acknowledge);
        }
        return response;
    }

    /** Puts commands on the topic. */
    public void publish(CartCommand... commands) {
        publish(List.of(commands));
    }

    public void publish(List<CartCommand> commands) {
        stack.kafka()
                .send(commands.stream().map(command -> Kafka.record(command)).toList());
        commands.forEach(stack.guarantees().history()::acknowledge);
    }

    /** Puts commands on the topic, and waits for their results. */
    public List<String> run(CartCommand... commands) {
        return run(List.of(commands));
    }

    public List<String> run(List<CartCommand> commands) {
        publish(commands);
        return results(commands);
    }

    /** Waits until every command's outcome is final, and gives each one's status, or the reason if it is rejected. */
    public List<String> results(List<CartCommand> commands) {
        return until(() -> outcomes(commands), all -> all.stream()
                        .allMatch(outcome -> FINAL.contains(Json.text(outcome, "status"))))
                .stream()
                .map(outcome -> Json.text(outcome, outcome.hasNonNull("reason") ? "reason" : "status"))
                .toList();
    }

    /** The statuses that session-consumer has now. */
    public List<String> statuses(List<CartCommand> commands) {
        return outcomes(commands).stream()
                .map(outcome -> Json.text(outcome, "status"))
                .toList();
    }

    /** Waits until the command has this status, and gives its outcome. */
    public JsonNode await(CartCommand command, String status) {
        return until(() -> outcomes(List.of(command)).get(0), outcome -> status.equals(Json.text(outcome, "status")));
    }

    private List<JsonNode> outcomes(List<CartCommand> commands) {
        List<JsonNode> outcomes = new ArrayList<>();
        for (int from = 0; from < commands.size(); from += LOOKUPS) {
            List<?> ids = commands.subList(from, Math.min(commands.size(), from + LOOKUPS)).stream()
                    .map(command -> Map.of("cartId", command.cartId(), "commandId", command.commandId()))
                    .toList();
            outcomes.addAll(stack.session()
                    .post("/api/outcome-lookups", ids)
                    .expect(200)
                    .items());
        }
        return outcomes;
    }

    /** The cart as Redis has it. */
    public CartState view(Cart cart) {
        return CartState.of(read(stack.session(), cart.id()));
    }

    /** Reads a cart from the view. Unless it is marked stale, the checkers hold it against the model. */
    public JsonNode read(Http service, String cartId) {
        JsonNode cart =
                service.get("/api/carts/" + Http.encode(cartId)).expect(200).json();
        stack.guarantees().history().saw(cart);
        return cart;
    }

    /** The cart as PostgreSQL has it. */
    public CartState stored(Cart cart) {
        return CartState.of(
                stack.inventory().get("/api/carts/" + cart.id()).expect(200).json());
    }

    /** The cart's events so far, repeats included. */
    public List<Event> events(Cart cart) {
        return stack.kafka().read(Kafka.EVENTS, cart.id()).stream()
                .flatMap(record -> Event.parse(record.value()).stream())
                .toList();
    }

    /** Waits for the checkout, and gives what it sold. */
    public Map<String, Integer> order(CartCommand checkout) {
        await(checkout, "APPLIED");
        return events(new Cart(checkout.cartId())).stream()
                .filter(event -> event.isFinal() && event.commandId().equals(checkout.commandId()))
                .findFirst()
                .orElseThrow()
                .order();
    }

    /** Runs a checkout that must succeed, and gives its order's id. */
    public String place(CartCommand checkout) {
        publish(checkout);
        return Json.text(await(checkout, "APPLIED"), "orderId");
    }

    public String orderStatus(Cart cart, String orderId) {
        return stack.inventory()
                .get("/api/carts/" + Http.encode(cart.id()) + "/orders/" + orderId)
                .expect(200)
                .text("status");
    }

    /** Gives an item that no command has named yet a cap of its own. */
    public void cap(String itemId, int units) {
        stack.guarantees().history().shelves().cap(itemId, units);
        stack.inventory()
                .post("/api/stock", List.of(Map.of("itemId", itemId, "maxPerCart", units)))
                .expect(200);
    }

    /** The dead letters with this key, as dead-letter lists them now. */
    public List<JsonNode> letters(String key) {
        return stack.deadLetter()
                .get("/api/dead-letters?limit=1000&key=" + Http.encode(key))
                .expect(200)
                .items();
    }

    /** Waits until exactly one dead letter with this key is open, and gives it. */
    public JsonNode openLetter(String key) {
        return until(
                        () -> letters(key).stream()
                                .filter(letter -> Json.text(letter, "status").equals("OPEN"))
                                .toList(),
                        open -> open.size() == 1)
                .get(0);
    }

    public void replay(JsonNode letter) {
        act(letter, "replay");
    }

    public void discard(JsonNode letter) {
        act(letter, "discard");
    }

    private void act(JsonNode letter, String action) {
        Response response =
                stack.deadLetter().post("/api/dead-letters/" + letter.path("id").asString() + "/" + action, "");
        assertThat(response.status()).as("%s", response).isBetween(200, 299);
    }
}
