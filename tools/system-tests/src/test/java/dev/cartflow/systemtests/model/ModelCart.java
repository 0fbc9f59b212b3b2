package dev.cartflow.systemtests.model;

import dev.cartflow.systemtests.model.CartState.Line;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;

/** The oracle: one cart of an in-memory shop, written from the documented rules and sharing no code with them. */
public final class ModelCart {
    private static final int MAX_LINES = 5_000;
    private static final Set<String> APPLIED = Set.of("APPLIED");

    private final String id;
    private final Shelves shelves;
    private final Map<String, Line> lines = new TreeMap<>();
    private final ModelOrders orders = new ModelOrders();
    private int size;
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
            case "ADD_ITEM", "ADD_ITEMS", "SET_QUANTITY" -> resultsOfChange(changes(command));
            case "CHECKOUT" -> resultsOfCheckout();
            case "REMOVE_ITEM", "CLEAR_CART", "MERGE_CART" -> APPLIED;
            case "CONFIRM_ORDER", "CANCEL_ORDER", "CANCEL_LINES" -> Set.of(orders.result(command));
            default -> Set.of();
        };
    }

    /** Applies a command, and returns the lines that changed. A removed line has quantity 0. */
    public Map<String, Line> apply(CartCommand command) {
        if (command.type().equals("CHECKOUT")) {
            orders.buy(state().quantities(), 1);
        }
        return take(changes(command));
    }

    private Map<String, Line> changes(CartCommand command) {
        Map<String, Integer> targets = new TreeMap<>();
        switch (command.type()) {
            case "ADD_ITEM" -> targets.put(command.line(), line(command.line()).quantity() + command.quantity());
            case "ADD_ITEMS" ->
                command.lines()
                        .forEach((name, units) -> targets.put(name, line(name).quantity() + units));
            case "SET_QUANTITY" -> targets.put(command.line(), command.quantity());
            case "REMOVE_ITEM" -> targets.put(command.line(), 0);
            default -> lines.keySet().forEach(name -> targets.put(name, 0));
        }
        Map<String, Line> changes = new TreeMap<>();
        targets.forEach((name, target) -> {
            Line old = line(name);
            if (target != old.quantity()) {
                changes.put(name, new Line(target, target > old.quantity() || (target > 0 && old.held())));
            }
        });
        return changes;
    }

    /** What a merge does. */
    public record Merged(Map<String, Line> changes, Map<String, Integer> released) {}

    /**
     * Takes in another cart's lines, or an order's. Where one of two lines is held and the other is not, the result depends on what
     * is free at that moment, so it takes the event's word within the bounds.
     *
     * @param holds false if the holds have expired on the way
     */
    public Merged merge(Map<String, Line> moving, Map<String, Integer> claimedReleased, boolean holds) {
        Map<String, Line> changes = new TreeMap<>();
        Map<String, Integer> released = new TreeMap<>();
        int room = MAX_LINES - size;
        for (Map.Entry<String, Line> entry : moving.entrySet()) {
            String name = entry.getKey();
            String item = Lines.item(name);
            Line own = line(name);
            Line other = entry.getValue();
            int sum = own.quantity() + other.quantity();
            int taken = own.quantity() == 0 ? Lines.size(name) : 0;
            long elsewhere = units(item, changes, any -> true) - own.quantity();
            int most =
                    taken > room ? 0 : (int) Math.max(own.quantity(), Math.min(sum, shelves.capOf(item) - elsewhere));
            int held = (own.held() ? own.quantity() : 0) + (other.held() ? other.quantity() : 0);
            long arriving = ofItem(moving, item).values().stream()
                    .mapToLong(Line::quantity)
                    .sum();
            boolean isCovered = stockAnswers(item, units(item, Map.of(), any -> true) + arriving)
                    .equals(APPLIED);
            int least = held == 0 || isCovered ? most : Math.min(held, most);
            int kept = Math.max(least, Math.min(most, sum - claimedReleased.getOrDefault(name, 0)));
            Line merged = new Line(kept, held > 0 && kept > 0);
            if (!merged.equals(own)) {
                changes.put(name, merged);
                room -= taken;
            }
            if (kept < sum) {
                released.put(name, sum - kept);
            }
        }
        if (!holds) {
            changes.replaceAll((name, line) -> new Line(line.quantity(), false));
            changes.entrySet().removeIf(change -> change.getValue().equals(line(change.getKey())));
        }
        return new Merged(take(changes), released);
    }

    public ModelOrders orders() {
        return orders;
    }

    private Map<String, Line> take(Map<String, Line> changes) {
        changes.forEach((name, line) -> {
            Line old = line.quantity() == 0 ? lines.remove(name) : lines.put(name, line);
            size += Lines.size(name) * ((line.quantity() == 0 ? 0 : 1) - (old == null ? 0 : 1));
        });
        version += changes.isEmpty() ? 0 : 1;
        return changes;
    }

    public void expireHolds() {
        lines.replaceAll((name, line) -> new Line(line.quantity(), false));
        version++;
    }

    public void prune() {
        lines.clear();
        size = 0;
        version++;
    }

    private Set<String> resultsOfChange(Map<String, Line> changes) {
        Set<String> results = new HashSet<>(APPLIED);
        changes.forEach((name, changed) -> {
            String item = Lines.item(name);
            if (changed.quantity() > line(name).quantity()) {
                Set<String> answers = new HashSet<>(stockAnswers(item, units(item, changes, Line::held)));
                if (units(item, changes, any -> true) > shelves.capOf(item) || size(changes) > MAX_LINES) {
                    answers.remove("APPLIED");
                    answers.add("LIMIT_EXCEEDED");
                }
                needAlso(results, answers);
            }
        });
        return results;
    }

    private Set<String> resultsOfCheckout() {
        if (lines.isEmpty()) {
            return Set.of("EMPTY_CART");
        }
        Set<String> results = new HashSet<>(APPLIED);
        lines.forEach((name, line) -> {
            String item = Lines.item(name);
            // A hold is a promise, unless the item's count or settings have changed since.
            if (!line.held() || shelves.supplyOf(item).isEmpty()) {
                needAlso(results, stockAnswers(item, units(item, Map.of(), any -> true)));
            }
        });
        results.remove("UNKNOWN_ITEM");
        return results;
    }

    /** A command is applied only if each of its items allows that. */
    private static void needAlso(Set<String> results, Set<String> ofOneItem) {
        boolean mayApply = results.contains("APPLIED") && ofOneItem.contains("APPLIED");
        results.addAll(ofOneItem);
        if (!mayApply) {
            results.remove("APPLIED");
        }
    }

    /** The units on some of an item's lines, after these changes. */
    private long units(String item, Map<String, Line> changes, Predicate<Line> counts) {
        Map<String, Line> after = new TreeMap<>(ofItem(lines, item));
        after.putAll(ofItem(changes, item));
        return after.values().stream().filter(counts).mapToLong(Line::quantity).sum();
    }

    private static Map<String, Line> ofItem(Map<String, Line> all, String item) {
        return (all instanceof TreeMap<String, Line> sorted ? sorted : new TreeMap<>(all)).subMap(item, item + '\n');
    }

    private int size(Map<String, Line> additions) {
        return size
                + additions.keySet().stream()
                        .filter(name -> !lines.containsKey(name))
                        .mapToInt(Lines::size)
                        .sum();
    }

    private Set<String> stockAnswers(String itemId, long quantity) {
        return shelves.answers(id, itemId, orders.bought(itemId) + quantity);
    }

    private Line line(String name) {
        return lines.getOrDefault(name, new Line(0, false));
    }
}
