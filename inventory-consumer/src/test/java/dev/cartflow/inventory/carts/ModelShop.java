package dev.cartflow.inventory.carts;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** The contract, written again as plainly as possible. It keeps no totals: what is reserved is counted each time. */
final class ModelShop {
    static final String IN_EVERY_BUNDLE = "x#2";

    final Map<String, Long> onHand = new HashMap<>();
    private final Map<String, Map<String, Integer>> quantities = new HashMap<>();
    private final Map<String, Set<String>> holds = new HashMap<>();
    private final Map<String, Long> versions = new HashMap<>();
    private final Map<String, Long> changedAtMinute = new HashMap<>();
    private final Map<String, Long> holdingSinceMinute = new HashMap<>();
    final Map<String, Integer> caps = new HashMap<>();

    /** An order's number is its place in this list. */
    private final List<Sale> sales = new ArrayList<>();

    private static final class Sale {
        String cart;
        String status;
        Map<String, Integer> lines;
        long holdingSince;
    }

    private Map<String, Integer> lines(String cart) {
        return quantities.computeIfAbsent(cart, id -> new TreeMap<>());
    }

    private Set<String> held(String cart) {
        return holds.computeIfAbsent(cart, id -> new HashSet<>());
    }

    private static String item(String line) {
        return line.replaceFirst("#.*", "");
    }

    private static long units(Map<String, Integer> lines, String item, Predicate<String> counts) {
        return lines.keySet().stream()
                .filter(line -> item(line).equals(item) && counts.test(line))
                .mapToLong(lines::get)
                .sum();
    }

    long reserved(String item) {
        return List.copyOf(holds.keySet()).stream()
                .mapToLong(cart -> units(lines(cart), item, held(cart)::contains))
                .sum();
    }

    long pending(String item) {
        return sales.stream()
                .filter(sale -> sale.status.equals("PENDING"))
                .mapToLong(sale -> units(sale.lines, item, any -> true))
                .sum();
    }

    private long free(String item) {
        return item.equals("made") ? Integer.MAX_VALUE : Math.max(0, onHand.get(item) - reserved(item));
    }

    /** The number of the cart's latest order, or 0, which may be another cart's or none. */
    int latestOrder(String cart) {
        return IntStream.range(0, sales.size())
                .filter(i -> sales.get(i).cart.equals(cart))
                .max()
                .orElse(0);
    }

    long version(String cart) {
        return versions.getOrDefault(cart, 0L);
    }

    String describe(String cart) {
        return lines(cart).entrySet().stream()
                .map(line -> line + "/" + held(cart).contains(line.getKey()))
                .toList()
                .toString();
    }

    /** Returns APPLIED or the reason for a rejection. */
    String run(String cart, String type, String item, int quantity, Long expectedVersion, long minute) {
        String other = otherThan(cart);
        String otherBefore = describe(other);
        if (expectedVersion != null && expectedVersion != version(cart)) {
            return "STALE_VERSION";
        }
        String before = describe(cart);
        int had = lines(cart).getOrDefault(item, 0);
        String result =
                switch (type) {
                    case "ADD_ITEM" -> set(cart, Map.of(item, had + quantity));
                    case "ADD_ITEMS" -> {
                        Map<String, Integer> wanted = new HashMap<>(Map.of(item, had + quantity));
                        wanted.putIfAbsent(IN_EVERY_BUNDLE, lines(cart).getOrDefault(IN_EVERY_BUNDLE, 0));
                        wanted.merge(IN_EVERY_BUNDLE, 1, Integer::sum);
                        yield set(cart, wanted);
                    }
                    case "SET_QUANTITY" -> set(cart, Map.of(item, quantity));
                    case "REMOVE_ITEM" -> set(cart, Map.of(item, 0));
                    case "CLEAR_CART" -> empty(cart);
                    case "CHECKOUT" -> checkout(cart, quantity > 1, minute);
                    case "CONFIRM_ORDER", "CANCEL_ORDER", "EXPIRE_ORDER", "CANCEL_LINES", "WRITE_OFF", "RESTORE" ->
                        settle(cart, type, Map.of(item, quantity), minute);
                    case "MERGE_CART" -> merge(cart, other);
                    default -> {
                        if (minute - changedAtMinute.getOrDefault(cart, 0L) >= 30
                                || minute - holdingSinceMinute.getOrDefault(cart, minute) >= 45) {
                            held(cart).clear();
                        }
                        yield "APPLIED";
                    }
                };
        if (!before.equals(describe(cart))) {
            changed(
                    cart,
                    type,
                    minute,
                    switch (type) {
                        case "MERGE_CART" -> holdingSinceMinute.getOrDefault(other, minute);
                        case "RESTORE" -> {
                            long since = sales.get(latestOrder(cart)).holdingSince;
                            yield minute - since >= 45 ? minute : since;
                        }
                        default -> minute;
                    });
        }
        if (!otherBefore.equals(describe(other))) {
            changed(other, type, minute, minute);
        }
        return result;
    }

    static String otherThan(String cart) {
        return Map.of("a", "b", "b", "c", "c", "a").get(cart);
    }

    private void changed(String cart, String type, long minute, long holdingSince) {
        versions.put(cart, version(cart) + 1);
        if (!type.equals("EXPIRE_HOLDS")) {
            changedAtMinute.put(cart, minute);
        }
        holdingSinceMinute.merge(cart, holdingSince, Math::min);
        if (held(cart).isEmpty()) {
            holdingSinceMinute.remove(cart);
        }
    }

    private String settle(String cart, String type, Map<String, Integer> part, long minute) {
        Sale sale = sales.isEmpty() ? null : sales.get(latestOrder(cart));
        if (sale == null || !sale.cart.equals(cart)) {
            return "UNKNOWN_ORDER";
        }
        if (sale.status.equals("CANCELLED")) {
            return type.matches("CONFIRM_ORDER|CANCEL_LINES") ? "ORDER_CANCELLED" : "APPLIED";
        }
        if (sale.status.equals("CONFIRMED") && type.equals("EXPIRE_ORDER")) {
            return "ORDER_CONFIRMED";
        }
        if (type.equals("CONFIRM_ORDER")) {
            sale.status = "CONFIRMED";
            return "APPLIED";
        }
        Map<String, Integer> cancelled = new TreeMap<>(type.equals("CANCEL_LINES") ? part : sale.lines);
        if (cancelled.keySet().stream().anyMatch(line -> cancelled.get(line) > sale.lines.getOrDefault(line, 0))) {
            return "LIMIT_EXCEEDED";
        }
        cancelled.forEach((line, units) -> {
            sale.lines.compute(line, (same, had) -> had.equals(units) ? null : had - units);
            onHand.merge(item(line), type.equals("WRITE_OFF") ? 0L : units, Long::sum);
        });
        sale.status = sale.lines.isEmpty() ? "CANCELLED" : sale.status;
        if (type.equals("RESTORE")) {
            Map<String, Integer> own = Map.copyOf(lines(cart));
            Set<String> ownHolds = Set.copyOf(held(cart));
            lines("order").putAll(cancelled);
            held("order").addAll(cancelled.keySet());
            merge(cart, "order");
            held(cart)
                    .removeIf(line -> minute - sale.holdingSince >= 45
                            && !(ownHolds.contains(line)
                                    && lines(cart).get(line).equals(own.get(line))));
        }
        return "APPLIED";
    }

    private String merge(String cart, String other) {
        for (String line : List.copyOf(lines(other).keySet())) {
            int had = lines(cart).getOrDefault(line, 0);
            long free = free(item(line));
            long theirs = (held(cart).contains(line) ? had : 0L)
                    + (held(other).remove(line) ? lines(other).get(line) : 0);
            long room = caps.getOrDefault(item(line), 1_000_000) - units(lines(cart), item(line), any -> true);
            long wanted = had + Math.min(lines(other).remove(line), Math.max(0, room));
            if (wanted > 0) {
                lines(cart).put(line, (int) (theirs > 0 ? Math.min(wanted, theirs + free) : wanted));
                held(cart).addAll(theirs > 0 ? List.of(line) : List.of());
            }
        }
        return "APPLIED";
    }

    /** Makes the change, and undoes it if it has broken a rule. */
    private String set(String cart, Map<String, Integer> wanted) {
        Map<String, Integer> before = new TreeMap<>(lines(cart));
        Set<String> heldBefore = new HashSet<>(held(cart));
        List<String> raised = wanted.keySet().stream()
                .filter(line -> wanted.get(line) > before.getOrDefault(line, 0))
                .toList();
        lines(cart).putAll(wanted);
        lines(cart).values().removeIf(units -> units == 0);
        held(cart).addAll(raised);
        held(cart).retainAll(lines(cart).keySet());
        List<String> items = raised.stream().map(ModelShop::item).toList();
        String result = "APPLIED";
        if (!onHand.keySet().containsAll(items)) {
            result = "UNKNOWN_ITEM";
        } else if (items.contains("off")) {
            result = "NOT_FOR_SALE";
        } else if (items.stream()
                .anyMatch(item -> units(lines(cart), item, any -> true) > caps.getOrDefault(item, 1_000_000))) {
            result = "LIMIT_EXCEEDED";
        } else if (items.stream().anyMatch(item -> !item.equals("made") && reserved(item) > onHand.get(item))) {
            result = "OUT_OF_STOCK";
        }
        if (!result.equals("APPLIED")) {
            quantities.put(cart, before);
            holds.put(cart, heldBefore);
        }
        return result;
    }

    private String checkout(String cart, boolean pending, long minute) {
        if (lines(cart).isEmpty()) {
            return "EMPTY_CART";
        }
        for (String line : lines(cart).keySet()) {
            String item = item(line);
            if (!item.equals("made")
                    && (units(lines(cart), item, any -> true) > onHand.get(item)
                            || units(lines(cart), item, any -> !held(cart).contains(any)) > free(item))) {
                return "OUT_OF_STOCK";
            }
        }
        lines(cart).forEach((line, quantity) -> onHand.merge(item(line), (long) -quantity, Long::sum));
        Sale sale = new Sale();
        sale.cart = cart;
        sale.status = pending ? "PENDING" : "CONFIRMED";
        sale.lines = new TreeMap<>(lines(cart));
        sale.holdingSince = holdingSinceMinute.getOrDefault(cart, minute);
        sales.add(sale);
        return empty(cart);
    }

    private String empty(String cart) {
        lines(cart).clear();
        held(cart).clear();
        return "APPLIED";
    }
}
