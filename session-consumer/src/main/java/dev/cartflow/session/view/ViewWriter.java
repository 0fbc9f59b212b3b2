package dev.cartflow.session.view;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Status;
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

/** Writes each batch with one script, so it takes one round trip and no reader sees an outcome without its cart. */
@Component
public class ViewWriter {
    private static final RedisScript<List<Long>> APPLY = Scripts.list("checkpoint.lua", "seen.lua", "apply-events.lua");
    private static final Duration CANARY_TTL = Duration.ofMinutes(1);

    /** No real cart can have this id. */
    static final String CANARY = "/canary";

    /**
     * An event, and how long ago it was published. What it leaves in Redis expires that much sooner, so reading the topic
     * again brings nothing back whose time is up.
     */
    public record Aged(CartEvent event, long ageMillis) {
        public static Aged fresh(CartEvent event) {
            return new Aged(event, 0);
        }
    }

    private final StringRedisTemplate redis;
    private final int database;
    private final SessionSettings settings;
    private final String id = UUID.randomUUID().toString();

    /** For each partition, how many batches Redis last said it had. */
    private final Map<TopicPartition, Long> writes = new ConcurrentHashMap<>();

    ViewWriter(StringRedisTemplate redis, LettuceConnectionFactory connections, SessionSettings settings) {
        this.database = connections.getDatabase();
        this.redis = redis;
        this.settings = settings;
    }

    /** Starts each notice on {@link Keys#changes}; the ids of the batch's carts follow, with spaces between. */
    public String id() {
        return id;
    }

    /** Says whether a cart has turned out stale. */
    public boolean write(List<Aged> events, List<TopicPartition> partitions) {
        return apply(Keys.LIVE, settings, events, partitions, false);
    }

    /** For an event that cannot be applied: keeps its outcome, and marks its cart as stale. */
    public void writeMissed(Aged event, TopicPartition partition) {
        apply(Keys.LIVE, settings, List.of(event), List.of(partition), true);
    }

    /** Takes a made-up cart along every path of the script, and through the keys that all carts share. */
    public void canary() {
        Instant now = Instant.now();
        List<Line> added = List.of(new Line(CANARY, 1, true));
        List<Aged> events = List.of(
                canary(CommandType.REPUBLISH_CART, Status.APPLIED, 1, added, now),
                canary(CommandType.REMOVE_ITEM, Status.APPLIED, 2, List.of(new Line(CANARY, 0, false)), now),
                canary(CommandType.ADD_ITEM, Status.PARKED, 9, List.of(), now),
                canary(CommandType.REPUBLISH_CART, Status.APPLIED, 1, added, now.plusMillis(1)));
        apply(
                Keys.CANARY,
                new SessionSettings(CANARY_TTL, CANARY_TTL),
                events,
                List.of(new TopicPartition(CANARY, 0)),
                false);
    }

    private static Aged canary(CommandType type, Status status, long version, List<Line> lines, Instant time) {
        return Aged.fresh(new CartEvent(
                CANARY, CANARY, CANARY, type, status, null, version, type.isUpkeep(), lines, null, time, null, null));
    }

    private boolean apply(
            Keys keys, SessionSettings ttls, List<Aged> events, List<TopicPartition> partitions, boolean missed) {
        List<String> args = new ArrayList<>(10 * events.size() + 32);
        String notice = id
                + ' '
                + events.stream().map(aged -> aged.event().cartId()).distinct().collect(Collectors.joining(" "));
        Collections.addAll(
                args,
                keys.cart(""),
                Long.toString(ttls.cartTtl().toMillis()),
                Long.toString(ttls.outcomeTtl().toMillis()),
                keys.changes(database),
                notice,
                Integer.toString(partitions.size()));
        partitions.forEach(partition -> addPartition(args, partition));
        events.forEach(aged -> addEvent(args, keys, aged, missed));
        List<String> shared = List.of(Keys.LIVE.checkpoints(), Keys.LIVE.seen(), Keys.LIVE.gaps());
        List<Long> results = requireNonNull(redis.execute(APPLY, shared, args.toArray()));
        for (int i = 0; i < partitions.size(); i++) {
            writes.put(partitions.get(i), results.get(i));
        }
        return results.get(partitions.size()) > 0;
    }

    private static void addEvent(List<String> args, Keys keys, Aged aged, boolean missed) {
        CartEvent event = aged.event();
        boolean hasOutcome = !event.type().isUpkeep();
        List<Line> lines = event.status() == Status.APPLIED && !missed ? event.lines() : List.of();
        Collections.addAll(
                args,
                event.cartId(),
                Long.toString(event.version()),
                missed ? "x" : kind(event),
                Long.toString(event.occurredAt().toEpochMilli()),
                aged.ageMillis() < 1_000 ? "0" : Long.toString(aged.ageMillis()),
                hasOutcome ? keys.outcome(event.cartId(), event.commandId()) : "",
                hasOutcome ? Outcome.stored(event) : "",
                Integer.toString(lines.size()));
        for (Line line : lines) {
            args.add(Keys.LINE_FIELD + line.itemId());
            args.add(line.quantity() == 0 ? "" : event.version() + ":" + line.quantity() + (line.held() ? ":1" : ":0"));
        }
    }

    private static String kind(CartEvent event) {
        if (event.status() != Status.APPLIED) {
            return "";
        }
        if (event.type() == CommandType.REPUBLISH_CART) {
            return Command.isForcedRepublish(event.type(), event.commandId()) ? "f" : "s";
        }
        return event.reset() ? "r" : event.lines().isEmpty() ? "" : "d";
    }

    void addPartition(List<String> args, TopicPartition partition) {
        args.add(partition.toString());
        args.add(Long.toString(writes.getOrDefault(partition, 0L)));
    }
}
