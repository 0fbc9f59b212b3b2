package dev.cartflow.session.view;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Status;
import dev.cartflow.messaging.Delivery;
import dev.cartflow.session.SessionSettings;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.data.redis.core.script.RedisScript;
import org.springframework.stereotype.Component;

/** Writes a batch with one script for each shard, so no reader sees an outcome without its cart. */
@Component
public class ReadModelWriter {
    private static final RedisScript<List<Long>> APPLY = Scripts.list("checkpoint.lua", "seen.lua", "apply-events.lua");
    private static final Duration CANARY_TTL = Duration.ofMinutes(1);

    /** No real cart can have this id. */
    static final String CANARY = "/canary";

    /** An event is published within moments of its decision, unless it is a duplicate. */
    private static final long LATE_MILLIS = 5_000;

    /**
     * An event, and how long ago it was published. During a catch-up, its keys expire that much sooner, so reading the
     * topic again does not bring back expired carts and outcomes.
     *
     * @param late whether it may be the duplicate of an old event, and so does not show that its cart is current
     * @param replayed whether it has been a dead letter
     */
    public record Aged(CartEvent event, long ageMillis, boolean late, boolean replayed) {
        public Aged(CartEvent event, long ageMillis) {
            this(event, ageMillis, false, false);
        }

        /** A wrong clock can only make an event seem late, which costs at most one snapshot after a loss. */
        public static Aged of(Delivery<CartEvent> delivery, long now) {
            CartEvent event = delivery.value();
            long published = delivery.record().timestamp();
            boolean late = event.type() != CommandType.REPUBLISH_CART
                    && Math.abs(published - event.occurredAt().toEpochMilli()) > LATE_MILLIS;
            return new Aged(event, published < 0 ? 0 : now - published, late, delivery.isReplay());
        }

        public static Aged fresh(CartEvent event) {
            return new Aged(event, 0);
        }
    }

    /** How far a batch goes on one partition. */
    public record Position(TopicPartition partition, long nextOffset) {}

    private enum Purpose {
        EVENTS,
        MISSED,
        CANARY
    }

    private record ShardPartition(Keys shard, TopicPartition partition) {}

    private final StringRedisTemplate redis;
    private final Shards shards;
    private final int database;
    private final SessionSettings settings;
    private final String id = UUID.randomUUID().toString();

    /** How many of a partition's batches a shard last said it had. */
    private final Map<ShardPartition, Long> writes = new ConcurrentHashMap<>();

    ReadModelWriter(
            StringRedisTemplate redis, Shards shards, LettuceConnectionFactory connections, SessionSettings settings) {
        this.shards = shards;
        this.database = connections.getDatabase();
        this.redis = redis;
        this.settings = settings;
    }

    /** This writer's id. A notice on {@link Keys#changes} is this id and the batch's cart ids, with spaces between. */
    public String id() {
        return id;
    }

    /** Returns whether a cart has turned out to be stale. */
    public boolean write(List<Aged> events, List<Position> positions) {
        Map<Keys, List<Aged>> byShard = events.stream()
                .collect(Collectors.groupingBy(aged -> shards.of(aged.event().cartId())));
        boolean anyStale = false;
        for (Map.Entry<Keys, List<Aged>> part : byShard.entrySet()) {
            anyStale |= apply(part.getKey(), part.getValue(), positions, Purpose.EVENTS);
        }
        return anyStale;
    }

    /** For an event that cannot be applied: keeps its outcome, and marks its cart as stale. */
    public void writeMissed(Aged event, Position position) {
        apply(shards.of(event.event().cartId()), List.of(event), List.of(position), Purpose.MISSED);
    }

    /** Takes a synthetic cart along every path of the script, and through the keys that all carts share. */
    public void canary() {
        List<Line> added = List.of(new Line(CANARY, 1, true));
        List<Aged> events = List.of(
                canary(CommandType.REPUBLISH_CART, Status.APPLIED, 1, added),
                canary(CommandType.REMOVE_ITEM, Status.APPLIED, 2, List.of(new Line(CANARY, 0, false))),
                canary(CommandType.ADD_ITEM, Status.PARKED, 9, List.of()),
                canary(CommandType.REPUBLISH_CART, Status.APPLIED, 1, added),
                canary(CommandType.REPUBLISH_CART, Status.APPLIED, 1, added));
        for (Keys shard : shards.all()) {
            redis.delete(shard.canary().cart(CANARY));
            apply(shard, events, List.of(new Position(new TopicPartition(CANARY, 0), 0)), Purpose.CANARY);
        }
    }

    private static Aged canary(CommandType type, Status status, long version, List<Line> lines) {
        String id = type.isUpkeep() ? ConflictTokens.commandId(CANARY) : CANARY;
        return Aged.fresh(new CartEvent(
                CANARY,
                id,
                CANARY,
                type,
                status,
                null,
                version,
                type.isUpkeep(),
                lines,
                null,
                Instant.now(),
                null,
                null));
    }

    private boolean apply(Keys shard, List<Aged> events, List<Position> positions, Purpose purpose) {
        boolean canary = purpose == Purpose.CANARY;
        Keys keys = canary ? shard.canary() : shard;
        List<String> args = new ArrayList<>(12 * events.size() + 32);
        String notice = id
                + ' '
                + events.stream().map(aged -> aged.event().cartId()).distinct().collect(Collectors.joining(" "));
        Collections.addAll(
                args,
                keys.cart(""),
                Long.toString((canary ? CANARY_TTL : settings.cartTtl()).toMillis()),
                Long.toString((canary ? CANARY_TTL : settings.outcomeTtl()).toMillis()),
                (canary ? Keys.LIVE.canary() : Keys.LIVE).changes(database),
                notice,
                canary ? CANARY : ConflictTokens.next(),
                Integer.toString(shard.filterBits()),
                Integer.toString(positions.size()));
        for (Position position : positions) {
            addPartition(args, shard, position.partition());
            args.add(Long.toString(position.nextOffset()));
        }
        events.forEach(aged -> addEvent(args, keys, aged, purpose == Purpose.MISSED));
        List<String> shared =
                List.of(shard.checkpoints(), shard.seen(), shard.gaps(), shard.incomplete(), shard.probe());
        List<Long> results = requireNonNull(redis.execute(APPLY, shared, args.toArray()));
        for (int i = 0; i < positions.size(); i++) {
            writes.put(new ShardPartition(shard, positions.get(i).partition()), results.get(i));
        }
        return results.get(positions.size()) > 0;
    }

    private static void addEvent(List<String> args, Keys keys, Aged aged, boolean missed) {
        CartEvent event = aged.event();
        boolean hasOutcome = !event.type().isUpkeep();
        List<Line> lines = event.status() == Status.APPLIED && !missed ? event.lines() : List.of();
        Collections.addAll(
                args,
                event.cartId(),
                Long.toString(event.version()),
                missed ? "x" : kind(aged),
                Long.toString(event.occurredAt().toEpochMilli()),
                aged.ageMillis() < 1_000 ? "0" : Long.toString(aged.ageMillis()),
                hasOutcome ? keys.outcome(event.cartId(), event.commandId()) : "",
                hasOutcome ? CachedOutcome.stored(event) : "",
                missed || aged.replayed() ? "" : ConflictTokens.tokenOf(event),
                aged.late() ? "1" : "",
                Integer.toString(lines.size()));
        for (Line line : lines) {
            args.add(Keys.LINE_FIELD + line.key());
            args.add(line.quantity() == 0 ? "" : event.version() + ":" + line.quantity() + (line.held() ? ":1" : ":0"));
        }
    }

    private static String kind(Aged aged) {
        CartEvent event = aged.event();
        if (event.status() != Status.APPLIED) {
            return "";
        }
        if (event.type() == CommandType.REPUBLISH_CART) {
            if (aged.replayed()) {
                // A replayed snapshot is too old to trust. If it is ahead of the cart, a new one is requested.
                return "";
            }
            return Command.isForcedRepublish(event.type(), event.commandId()) ? "f" : "s";
        }
        return event.reset() ? "r" : event.lines().isEmpty() ? "" : "d";
    }

    void addPartition(List<String> args, Keys shard, TopicPartition partition) {
        args.add(partition.toString());
        args.add(Long.toString(writes.getOrDefault(new ShardPartition(shard, partition), 0L)));
    }
}
