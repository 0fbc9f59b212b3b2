package dev.cartflow.session.view;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Status;
import dev.cartflow.messaging.Checkpoints;
import dev.cartflow.session.SessionSettings;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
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
public class ViewWriter implements Checkpoints {
    private static final RedisScript<List<Long>> APPLY = Scripts.list("checkpoint.lua", "apply-events.lua");
    private static final RedisScript<List<Long>> SAVE = Scripts.list("checkpoint.lua", "save-checkpoints.lua");
    private static final Duration CANARY_TTL = Duration.ofMinutes(1);

    private static final CartEvent CANARY = new CartEvent(
            "canary",
            "canary",
            "canary",
            CommandType.ADD_ITEM,
            Status.APPLIED,
            null,
            1,
            true,
            List.of(new Line("canary", 1, true)),
            null,
            Instant.EPOCH,
            null,
            null);

    private final StringRedisTemplate redis;
    private final int database;
    private final Duration outcomeTtl;
    private final String id = UUID.randomUUID().toString();

    /** For each partition, how many batches Redis last said it had. */
    private final Map<TopicPartition, Long> writes = new ConcurrentHashMap<>();

    private final Counter rewinds;

    ViewWriter(
            StringRedisTemplate redis,
            LettuceConnectionFactory connections,
            SessionSettings settings,
            MeterRegistry registry) {
        this.database = connections.getDatabase();
        this.redis = redis;
        this.outcomeTtl = settings.outcomeTtl();
        this.rewinds = Counter.builder("cartflow.view.rewinds")
                .description("Partitions read again because Redis may lack their events")
                .register(registry);
    }

    /** Starts each notice on {@link Keys#changes}; the ids of the batch's carts follow, with spaces between. */
    public String id() {
        return id;
    }

    public void write(List<CartEvent> events, List<TopicPartition> partitions) {
        List<Long> counts = apply(Keys.LIVE, outcomeTtl, events, partitions);
        for (int i = 0; i < partitions.size(); i++) {
            writes.put(partitions.get(i), counts.get(i));
        }
    }

    public void canary() {
        apply(Keys.CANARY, CANARY_TTL, List.of(CANARY), List.of());
    }

    private List<Long> apply(Keys keys, Duration ttl, List<CartEvent> events, List<TopicPartition> partitions) {
        List<String> args = new ArrayList<>(8 * events.size() + 16);
        String notice =
                id + ' ' + events.stream().map(CartEvent::cartId).distinct().collect(Collectors.joining(" "));
        Collections.addAll(
                args,
                Long.toString(ttl.toMillis()),
                keys.changes(database),
                notice,
                Integer.toString(partitions.size()));
        partitions.forEach(partition -> addPartition(args, partition));
        for (CartEvent event : events) {
            boolean applied = event.status() == Status.APPLIED;
            boolean hasOutcome = !event.type().isUpkeep();
            List<Line> lines = applied ? event.lines() : List.of();
            args.add(keys.cart(event.cartId()));
            args.add(Long.toString(event.version()));
            args.add(applied && event.reset() ? "1" : "0");
            args.add(hasOutcome ? keys.outcome(event.cartId(), event.commandId()) : "");
            args.add(hasOutcome ? Outcome.stored(event) : "");
            args.add(Integer.toString(lines.size()));
            for (Line line : lines) {
                args.add(Keys.LINE_FIELD + line.itemId());
                args.add(event.version() + ":" + line.quantity() + (line.held() ? ":1" : ":0"));
            }
        }
        return requireNonNull(redis.execute(APPLY, List.of(keys.checkpoints()), args.toArray()));
    }

    @Override
    public Map<TopicPartition, Long> save(List<Advance> advances) {
        List<String> args = new ArrayList<>();
        for (Advance advance : advances) {
            addPartition(args, advance.partition());
            Collections.addAll(
                    args, Long.toString(advance.from()), Long.toString(advance.to()), advance.first() ? "1" : "0");
        }
        List<Long> checkpoints = requireNonNull(redis.execute(SAVE, List.of(Keys.LIVE.checkpoints()), args.toArray()));
        Map<TopicPartition, Long> losses = new HashMap<>();
        for (int i = 0; i < advances.size(); i++) {
            if (checkpoints.get(i) >= 0) {
                losses.put(advances.get(i).partition(), checkpoints.get(i));
            }
        }
        rewinds.increment(losses.size());
        return losses;
    }

    private void addPartition(List<String> args, TopicPartition partition) {
        args.add(partition.toString());
        args.add(Long.toString(writes.getOrDefault(partition, 0L)));
    }
}
