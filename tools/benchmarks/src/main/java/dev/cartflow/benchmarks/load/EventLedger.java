package dev.cartflow.benchmarks.load;

import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.CartView;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Line;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Checks events against the commands that were sent: one each, in each cart's order, with no version left out. */
final class EventLedger {
    private static final class CartState {
        final Deque<String> awaited = new ArrayDeque<>();
        final Map<String, Line> lines = new HashMap<>();
        long version;
    }

    private final Map<String, CartState> carts = new HashMap<>();
    private @Nullable String breach;

    EventLedger(List<Command> commands) {
        commands.forEach(command -> cart(command.cartId()).awaited.add(command.commandId()));
    }

    private CartState cart(String cartId) {
        return carts.computeIfAbsent(cartId, id -> new CartState());
    }

    void add(CartEvent event) {
        CartState cart = cart(event.cartId());
        // Among a few hundred thousand carts, session-consumer's Bloom filter makes it request some needless snapshots.
        if (event.type() == CommandType.REPUBLISH_CART) {
            require(
                    event.version() == cart.version
                            && Set.copyOf(event.lines()).equals(Set.copyOf(cart.lines.values())),
                    event,
                    "is a snapshot that differs from the events before it");
            return;
        }
        boolean changes = event.reset() || !event.lines().isEmpty();
        boolean expected = event.commandId().equals(cart.awaited.poll())
                && event.status().isFinal()
                && event.version() == cart.version + (changes ? 1 : 0);
        require(expected, event, "is repeated, early or not final");
        cart.version = event.version();
        if (event.reset()) {
            cart.lines.clear();
        }
        event.lines().forEach(line -> cart.lines.compute(line.key(), (key, old) -> line.quantity() == 0 ? null : line));
    }

    private void require(boolean holds, CartEvent event, String problem) {
        if (!holds && breach == null) {
            breach = "the event of " + event.commandId() + " in " + event.cartId() + " " + problem;
        }
    }

    Optional<String> breach() {
        return Optional.ofNullable(breach).or(() -> carts.entrySet().stream()
                .filter(cart -> !cart.getValue().awaited.isEmpty())
                .findFirst()
                .map(cart -> cart.getKey() + " lacks an event"));
    }

    /** The carts that have ever changed. */
    Map<String, CartView> carts() {
        return carts.entrySet().stream()
                .filter(cart -> cart.getValue().version > 0)
                .collect(Collectors.toMap(
                        Map.Entry::getKey,
                        cart -> new CartView(
                                cart.getKey(),
                                cart.getValue().version,
                                List.copyOf(cart.getValue().lines.values()))));
    }
}
