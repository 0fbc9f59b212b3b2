package dev.cartflow.session.view;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Line;
import dev.cartflow.web.ApiException;
import dev.cartflow.web.Page;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.data.redis.core.script.RedisScript;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;

@Component
public class ReadModelReader {
    private static final RedisScript<List<String>> SCAN = Scripts.list("scan.lua");
    private static final RedisScript<List<List<String>>> READ =
            Scripts.list("checkpoint.lua", "seen.lua", "read-carts.lua");
    private static final int CARTS_PER_SCRIPT = 100;
    private static final int LINES_PER_RESPONSE = 250_000;

    public record CommandRef(String cartId, String commandId) {}

    private final StringRedisTemplate redis;
    private final Shards shards;

    ReadModelReader(StringRedisTemplate redis, Shards shards) {
        this.redis = redis;
        this.shards = shards;
    }

    /** An unknown cart is empty, at version 0. An expired one is also stale, as is every cart during a catch-up. */
    public CachedCart cart(String cartId) {
        return read(shards.of(cartId), List.of(cartId)).get(0);
    }

    /** Reads the first of a shard's carts: at least one, and fewer than all if they are large. */
    private List<CachedCart> read(Keys shard, List<String> cartIds) {
        List<String> args = new ArrayList<>(List.of(shard.cart(""), Integer.toString(shard.filterBits())));
        cartIds.forEach(cartId -> Collections.addAll(args, cartId, Integer.toString(Keys.hash(cartId))));
        List<List<String>> replies = requireNonNull(redis.execute(
                READ, List.of(shard.checkpoints(), shard.seen(), shard.incomplete(), shard.probe()), args.toArray()));
        return IntStream.range(0, replies.size())
                .mapToObj(i -> parse(cartIds.get(i), replies.get(i)))
                .toList();
    }

    private static CachedCart parse(String cartId, List<String> reply) {
        int last = reply.size() - 1;
        long version = 0;
        List<Line> lines = new ArrayList<>(last / 2);
        for (int i = 0; i < last; i += 2) {
            String field = reply.get(i);
            if (field.equals(Keys.VERSION_FIELD)) {
                version = Long.parseLong(reply.get(i + 1));
            } else if (field.startsWith(Keys.LINE_FIELD)) {
                String[] cells = reply.get(i + 1).split(":", 3);
                int quantity = Integer.parseInt(cells[1]);
                // In the first layout, a removed line stays at quantity 0.
                if (quantity > 0) {
                    lines.add(Line.ofKey(field.substring(Keys.LINE_FIELD.length()), quantity, cells[2].equals("1")));
                }
            }
        }
        lines.sort(Comparator.comparing(Line::key));
        return new CachedCart(cartId, version, lines, reply.get(last).equals("1"));
    }

    /** Reads the stale ones again. */
    public List<CachedCart> refresh(List<CachedCart> carts) {
        Map<String, CachedCart> found = new HashMap<>();
        carts.stream().filter(cart -> !cart.stale()).forEach(cart -> found.put(cart.cartId(), cart));
        return complete(carts.stream().map(CachedCart::cartId).toList(), found);
    }

    public List<CachedCart> carts(List<String> cartIds) {
        return complete(cartIds, new HashMap<>());
    }

    /** Reads the carts that have not been found yet. Throws a 413 for more lines than the heap has room for. */
    private List<CachedCart> complete(List<String> cartIds, Map<String, CachedCart> found) {
        int lines = cartIds.stream()
                .map(found::get)
                .mapToInt(cart -> cart == null ? 0 : Line.size(cart.lines()))
                .sum();
        Map<Keys, List<String>> byShard =
                cartIds.stream().filter(id -> !found.containsKey(id)).collect(Collectors.groupingBy(shards::of));
        for (Map.Entry<Keys, List<String>> shard : byShard.entrySet()) {
            List<String> ids = shard.getValue();
            for (int next = 0; next < ids.size(); ) {
                for (CachedCart cart :
                        read(shard.getKey(), ids.subList(next, Math.min(ids.size(), next + CARTS_PER_SCRIPT)))) {
                    found.put(cart.cartId(), cart);
                    lines += Line.size(cart.lines());
                    next++;
                }
                if (lines > LINES_PER_RESPONSE) {
                    throw new ApiException(
                            HttpStatus.CONTENT_TOO_LARGE,
                            "TOO_LARGE",
                            "These carts have over " + LINES_PER_RESPONSE + " lines; ask for fewer at a time");
                }
            }
        }
        return cartIds.stream().map(id -> requireNonNull(found.get(id))).toList();
    }

    /** Walks the carts in no order. A page may be short or empty, and a cart may come twice. */
    public Page<CachedCart> carts(String cursor, int limit) {
        // The cursor is the shard's own times the number of shards, plus the shard's index.
        int count = shards.all().size();
        long position = Long.parseUnsignedLong(cursor);
        int index = (int) Long.remainderUnsigned(position, count);
        Keys shard = shards.all().get(index);
        String prefix = shard.cart("");
        List<String> found = requireNonNull(redis.execute(
                SCAN,
                List.of(shard.checkpoints(), shard.probe()),
                Long.toUnsignedString(Long.divideUnsigned(position, count)),
                prefix + '*',
                Integer.toString(limit)));
        List<CachedCart> carts = carts(found.stream()
                .skip(1)
                .map(key -> key.substring(prefix.length()))
                .toList());
        long inShard = Long.parseUnsignedLong(found.get(0));
        long next = inShard == 0 ? (index + 1) % count : inShard * count + index;
        return new Page<>(carts, next == 0 ? null : Long.toUnsignedString(next));
    }

    public List<CachedOutcome> outcomes(List<CommandRef> commands) {
        if (commands.isEmpty()) {
            return List.of();
        }
        List<String> keys = commands.stream()
                .map(command -> shards.of(command.cartId()).outcome(command.cartId(), command.commandId()))
                .toList();
        List<@Nullable String> stored = requireNonNull(redis.opsForValue().multiGet(keys));
        return IntStream.range(0, commands.size())
                .mapToObj(i -> CachedOutcome.read(
                        commands.get(i).cartId(), commands.get(i).commandId(), stored.get(i)))
                .toList();
    }
}
