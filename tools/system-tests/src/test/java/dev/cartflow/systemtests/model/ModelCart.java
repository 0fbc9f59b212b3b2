package dev.cartflow.systemtests.model;

import dev.cartflow.systemtests.model.CartState.Line;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The oracle: one cart of an in-memory shop, written from the documented rules and sharing no code with them. */
public final class ModelCart {
    private static final int MAX_LINES = 5_000;
    private static final Set<String> APPLIED = Set.of("APPLIED");

    private final String id;
    private final Shelves shelves;
    private final Map<String, Line> lines = new TreeMap<>();
    private final Map<String, Long> bought = new HashMap<>();
    private long version;

    public ModelCart(String id, Shelves shelves) {
        this.id = id;
        this.shelves = shelves;
    }

    public CartState state() {
        return new CartState(version, new TreeMap<>(lines));
    }

    public long version() {
        return version;
    }

    /** The results that the command may have now: {@code APPLIED}, or reasons for a rejection. */
    public Set<String> possibleResults(CartCommand command) {
        if (command.expectedVersion() != null && command.expectedVersion() != version) {
            return Set.of("STALE_VERSION");
        }
        return switch (command.type()) {
            case "ADD_ITEM", "SET_QUANTITY" -> resultsOfChange(command.itemId(), target(command));
            case "CHECKOUT" -> resultsOfCheckout();
            case "REMOVE_ITEM", "CLEAR_CART" -> APPLIED;
            default -> Set.of();
        };
    }

    /** Applies a command, and returns the lines that changed. A removed line has quantity 0. */
    public Map<String, Line> apply(CartCommand command) {
        Map<String, Line> changes = new TreeMap<>();
        if (command.itemId() == null) {
            lines.forEach((item, line) -> {
                changes.put(item, new Line(0, false));
                if (command.type().equals("CHECKOUT")) {
                    bought.merge(item, (long) line.quantity(), Long::sum);
                }
            });
        } else {
            Line old = line(command.itemId());
            int target = target(command);
            if (target != old.quantity()) {
                changes.put(command.itemId(), new Line(target, target > old.quantity() || (target > 0 && old.held())));
            }
        }
        changes.forEach((item, line) -> lines.compute(item, (same, old) -> line.quantity() == 0 ? null : line));
        version += changes.isEmpty() ? 0 : 1;
        return changes;
    }

    public void expireHolds() {
        lines.replaceAll((item, line) -> new Line(line.quantity(), false));
        version++;
    }

    public void prune() {
        lines.clear();
        version++;
    }

    private Set<String> resultsOfChange(String itemId, int target) {
        if (target <= line(itemId).quantity()) {
            return APPLIED;
        }
        Set<String> results = new HashSet<>(stockAnswers(itemId, target));
        if (target > CartCommand.MAX_QUANTITY || (!lines.containsKey(itemId) && lines.size() >= MAX_LINES)) {
            results.remove("APPLIED");
            results.add("LIMIT_EXCEEDED");
        }
        return results;
    }

    private Set<String> resultsOfCheckout() {
        if (lines.isEmpty()) {
            return Set.of("EMPTY_CART");
        }
        Set<String> results = new HashSet<>(APPLIED);
        lines.forEach((item, line) -> {
            // A hold is a promise, unless a stock count took the units away.
            if (!line.held() || shelves.supplyOf(item).isEmpty()) {
                Set<String> answers = stockAnswers(item, line.quantity());
                if (answers.contains("OUT_OF_STOCK")) {
                    results.add("OUT_OF_STOCK");
                }
                if (!answers.contains("APPLIED")) {
                    results.remove("APPLIED");
                }
            }
        });
        return results;
    }

    private Set<String> stockAnswers(String itemId, int quantity) {
        return shelves.answers(id, itemId, bought.getOrDefault(itemId, 0L) + quantity);
    }

    private int target(CartCommand command) {
        return switch (command.type()) {
            case "ADD_ITEM" -> line(command.itemId()).quantity() + command.quantity();
            case "SET_QUANTITY" -> command.quantity();
            default -> 0;
        };
    }

    private Line line(String itemId) {
        return lines.getOrDefault(itemId, new Line(0, false));
    }
}
