package dev.cartflow.systemtests.guarantees;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.CartState;
import dev.cartflow.systemtests.model.Event;
import dev.cartflow.systemtests.model.Json;
import dev.cartflow.systemtests.model.Shelves;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import tools.jackson.databind.JsonNode;

/** What the topics say has happened, and what the test did that they cannot show. */
public final class History {
    /** A valid command, where it first appeared. An edited replay replaces the command and keeps the place. */
    record Accepted(CartCommand command, int partition) {}

    private final Map<String, Map<String, Accepted>> commands = new LinkedHashMap<>();
    private final Map<List<String>, List<CartCommand>> replays = new HashMap<>();
    private final Map<String, List<Event>> events = new HashMap<>();
    private final List<ConsumerRecord<byte[], byte[]>> poison = new ArrayList<>();
    private final List<ConsumerRecord<byte[], byte[]>> deadLetters = new ArrayList<>();
    private final Set<List<String>> discards = new HashSet<>();
    private final Map<String, List<String>> confirmations = new HashMap<>();
    private final Map<String, List<String>> confirmationsBeforeExpiry = new HashMap<>();
    private final Map<String, Integer> recordsRead = new HashMap<>();

    private final Shelves shelves = new Shelves();
    private final Queue<CartCommand> acknowledged = new ConcurrentLinkedQueue<>();
    private final Set<String> abandoned = new HashSet<>();
    private final Set<String> faultyItems = ConcurrentHashMap.newKeySet();
    private final Set<String> faultyCarts = ConcurrentHashMap.newKeySet();
    private final Map<String, Set<CartState>> sightings = new ConcurrentHashMap<>();

    private long bytes;

    /** The size of the values that have been read from the topics. */
    public long bytes() {
        return bytes;
    }

    public Shelves shelves() {
        return shelves;
    }

    /** Notes that a client was told that the command is accepted. */
    public void acknowledge(CartCommand command) {
        acknowledged.add(command);
    }

    /** Notes that records naming this item are made to fail, and so may become dead letters. */
    public void blame(String itemId) {
        faultyItems.add(itemId);
    }

    /** Notes that this cart's events are made to fail at the session stage. */
    public void blameCart(String cartId) {
        faultyCarts.add(cartId);
    }

    /** Notes a cart as the view gave it at some moment. One that says it is stale promises nothing. */
    public void saw(JsonNode cart) {
        if (!cart.has("stale")) {
            sightings
                    .computeIfAbsent(Json.text(cart, "cartId"), id -> ConcurrentHashMap.newKeySet())
                    .add(CartState.of(cart));
        }
    }

    Set<CartState> sightings(String cartId) {
        return sightings.getOrDefault(cartId, Set.of());
    }

    /** Stops following a cart that a test has broken for good. */
    public void abandon(String cartId) {
        abandoned.add(cartId);
    }

    /** Takes in the records that are new since the last call. */
    void catchUp(Kafka kafka) {
        unread(kafka, Kafka.COMMANDS).forEach(this::addCommand);
        unread(kafka, Kafka.EVENTS).forEach(this::addEvent);
        deadLetters.addAll(unread(kafka, Kafka.COMMANDS_DLT));
        deadLetters.addAll(unread(kafka, Kafka.EVENTS_DLT));
    }

    private List<ConsumerRecord<byte[], byte[]>> unread(Kafka kafka, String topic) {
        List<ConsumerRecord<byte[], byte[]>> all = kafka.read(topic);
        List<ConsumerRecord<byte[], byte[]>> unread =
                all.subList(requireNonNullElse(recordsRead.put(topic, all.size()), 0), all.size());
        unread.forEach(record -> bytes += Math.max(0, record.serializedValueSize()));
        return unread;
    }

    private void addCommand(ConsumerRecord<byte[], byte[]> record) {
        CartCommand command = CartCommand.parse(record.value()).orElse(null);
        if (command == null) {
            poison.add(record);
        } else if (command.type().equals("DISCARD")) {
            discards.add(List.of(command.cartId(), command.commandId()));
        } else if (command.type().equals("EXPIRE_ORDER")) {
            confirmationsBeforeExpiry.putIfAbsent(
                    command.commandId(), List.copyOf(confirmations.getOrDefault(command.orderId(), List.of())));
        } else if (command.fromClient()) {
            if (command.type().equals("CONFIRM_ORDER")) {
                confirmations
                        .computeIfAbsent(command.orderId(), id -> new ArrayList<>())
                        .add(command.commandId());
            }
            Map<String, Accepted> ofCart = commands.computeIfAbsent(command.cartId(), id -> new LinkedHashMap<>());
            Accepted first = ofCart.get(command.commandId());
            boolean isReplay = !Kafka.header(record, "cartflow-error-id").isEmpty();
            if (isReplay) {
                replays.computeIfAbsent(List.of(command.cartId(), command.commandId()), id -> new ArrayList<>())
                        .add(command);
            }
            boolean editedReplay =
                    isReplay && first != null && !first.command().equals(command) && mayFail(first.command());
            if (first == null || editedReplay) {
                int partition = first == null ? record.partition() : first.partition();
                ofCart.put(command.commandId(), new Accepted(command, partition));
                shelves.noteDemand(command);
            }
        }
    }

    private void addEvent(ConsumerRecord<byte[], byte[]> record) {
        Event.parse(record.value())
                .ifPresentOrElse(
                        event -> events.computeIfAbsent(event.cartId(), id -> new ArrayList<>())
                                .add(event),
                        () -> poison.add(record));
    }

    /** Whether the command is too new, or touches an item that was made to fail. */
    boolean mayFail(CartCommand command) {
        if (command.itemId() != null) {
            return faultyItems.contains(command.itemId());
        }
        return command.schemaVersion() > 1
                || commands(command.cartId()).values().stream()
                        .map(accepted -> accepted.command().itemId())
                        .anyMatch(item -> item != null && faultyItems.contains(item));
    }

    boolean mayFail(Event event) {
        return faultyCarts.contains(event.cartId())
                || !Collections.disjoint(event.lines().keySet(), faultyItems)
                || !Collections.disjoint(event.order().keySet(), faultyItems);
    }

    Set<String> cartIds() {
        Set<String> ids = new TreeSet<>(commands.keySet());
        ids.addAll(events.keySet());
        ids.removeAll(abandoned);
        return ids;
    }

    /** By command id, in the order accepted. */
    Map<String, Accepted> commands(String cartId) {
        return commands.getOrDefault(cartId, Map.of());
    }

    /** The command that this outcome is for. If a replay succeeded before an edit arrived, the edit was a duplicate. */
    CartCommand decided(Accepted accepted, Event outcome) {
        CartCommand latest = accepted.command();
        return replays.getOrDefault(List.of(latest.cartId(), latest.commandId()), List.of()).stream()
                .takeWhile(replay -> !replay.equals(latest))
                .filter(replay ->
                        replay.type().equals(outcome.type()) && !latest.type().equals(outcome.type()))
                .findFirst()
                .orElse(latest);
    }

    /** As published, repeats included. */
    List<Event> events(String cartId) {
        return events.getOrDefault(cartId, List.of());
    }

    /** The first final event of each command, by command id, in the order in which they took effect. */
    Map<String, Event> outcomes(String cartId) {
        Map<String, Event> first = new LinkedHashMap<>();
        events(cartId).stream().filter(Event::isFinal).forEach(event -> first.putIfAbsent(event.commandId(), event));
        Map<String, Event> byVersion = new LinkedHashMap<>();
        first.values().stream()
                .sorted(Comparator.comparingLong(Event::version).thenComparing(event -> !event.isMergedAway()))
                .forEach(event -> byVersion.put(event.commandId(), event));
        return byVersion;
    }

    /** The ids of the order's confirmations that were on the topic before this expiry. */
    List<String> confirmationsBefore(Event expiry) {
        return confirmationsBeforeExpiry.getOrDefault(expiry.commandId(), List.of());
    }

    boolean discardWasAsked(Event event) {
        return discards.contains(List.of(event.cartId(), event.commandId()));
    }

    Collection<CartCommand> acknowledged() {
        return acknowledged;
    }

    List<ConsumerRecord<byte[], byte[]>> poison() {
        return poison;
    }

    List<ConsumerRecord<byte[], byte[]>> deadLetters() {
        return deadLetters;
    }
}
