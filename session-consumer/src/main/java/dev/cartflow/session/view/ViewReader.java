package dev.cartflow.session.view;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.CartView;
import dev.cartflow.contracts.Line;
import dev.cartflow.web.ApiException;
import dev.cartflow.web.Page;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.data.redis.core.script.RedisScript;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;

@Component
public class ViewReader {
    private static final RedisScript<List<String>> SCAN = Scripts.list("scan.lua");
    private static final int LINES_PER_ANSWER = 250_000;

    public record CommandRef(String cartId, String commandId) {}

    private final StringRedisTemplate redis;

    public ViewReader(StringRedisTemplate redis) {
        this.redis = redis;
    }

    /** An unknown cart is empty, at version 0. */
    public CartView cart(String cartId) {
        Map<String, String> fields = redis.<String, String>opsForHash().entries(Keys.LIVE.cart(cartId));
        List<Line> lines = new ArrayList<>(fields.size());
        fields.forEach((field, value) -> {
            if (field.startsWith(Keys.LINE_FIELD)) {
                String[] cells = value.split(":", 3);
                int quantity = Integer.parseInt(cells[1]);
                // A removed line stays, at quantity 0, to outrank a late event that still has it.
                if (quantity > 0) {
                    lines.add(new Line(field.substring(Keys.LINE_FIELD.length()), quantity, cells[2].equals("1")));
                }
            }
        });
        return new CartView(cartId, Long.parseLong(fields.getOrDefault(Keys.VERSION_FIELD, "0")), lines);
    }

    /** Refuses to read more lines than the heap has room for. */
    public List<CartView> carts(List<String> cartIds) {
        List<CartView> carts = new ArrayList<>();
        int lines = 0;
        for (String cartId : cartIds) {
            CartView cart = cart(cartId);
            carts.add(cart);
            lines += cart.lines().size();
            if (lines > LINES_PER_ANSWER) {
                throw new ApiException(
                        HttpStatus.CONTENT_TOO_LARGE,
                        "TOO_LARGE",
                        "These carts have over " + LINES_PER_ANSWER + " lines; ask for fewer at a time");
            }
        }
        return carts;
    }

    /** Walks the carts in no order. A page may be short or empty, and a cart may come twice. */
    public Page<CartView> carts(String cursor, int limit) {
        String prefix = Keys.LIVE.cart("");
        List<String> found =
                requireNonNull(redis.execute(SCAN, List.of(), cursor, prefix + '*', Integer.toString(limit)));
        List<CartView> carts = carts(found.stream()
                .skip(1)
                .map(key -> key.substring(prefix.length()))
                .toList());
        return new Page<>(carts, found.get(0).equals("0") ? null : found.get(0));
    }

    public List<Outcome> outcomes(List<CommandRef> commands) {
        if (commands.isEmpty()) {
            return List.of();
        }
        List<String> keys = commands.stream()
                .map(command -> Keys.LIVE.outcome(command.cartId(), command.commandId()))
                .toList();
        List<@Nullable String> stored = requireNonNull(redis.opsForValue().multiGet(keys));
        return IntStream.range(0, commands.size())
                .mapToObj(i ->
                        Outcome.read(commands.get(i).cartId(), commands.get(i).commandId(), stored.get(i)))
                .toList();
    }
}
