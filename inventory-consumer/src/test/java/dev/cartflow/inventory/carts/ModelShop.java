package dev.cartflow.inventory.carts;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The contract, written again as plainly as possible. It keeps no totals: what is reserved is counted each time. */
final class ModelShop {
    final Map<String, Long> onHand = new HashMap<>();
    private final Map<String, Map<String, Integer>> quantities = new HashMap<>();
    private final Map<String, Set<String>> holds = new HashMap<>();
    private final Map<String, Long> versions = new HashMap<>();
    private final Map<String, Long> changedAtMinute = new HashMap<>();

    private Map<String, Integer> lines(String cart) {
        return quantities.computeIfAbsent(cart, id -> new TreeMap<>());
    }

    private Set<String> held(String cart) {
        return holds.computeIfAbsent(cart, id -> new HashSet<>());
    }

    long reserved(String item) {
        return holds.keySet().stream()
                .filter(cart -> held(cart).contains(item))
                .mapToLong(cart -> lines(cart).get(item))
                .sum();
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

    /** Returns APPLIED or the reason for a refusal. */
    String run(String cart, String type, String item, int quantity, Long expectedVersion, long minute) {
        if (expectedVersion != null && expectedVersion != version(cart)) {
            return "STALE_VERSION";
        }
        String before = describe(cart);
        String result =
                switch (type) {
                    case "ADD_ITEM" -> set(cart, item, lines(cart).getOrDefault(item, 0) + quantity);
                    case "SET_QUANTITY" -> set(cart, item, quantity);
                    case "REMOVE_ITEM" -> set(cart, item, 0);
                    case "CLEAR_CART" -> empty(cart);
                    case "CHECKOUT" -> checkout(cart);
                    default -> {
                        if (minute - changedAtMinute.getOrDefault(cart, 0L) >= 30) {
                            held(cart).clear();
                        }
                        yield "APPLIED";
                    }
                };
        if (!before.equals(describe(cart))) {
            versions.put(cart, version(cart) + 1);
            if (!type.equals("EXPIRE_HOLDS")) {
                changedAtMinute.put(cart, minute);
            }
        }
        return result;
    }

    private String set(String cart, String item, int wanted) {
        int had = lines(cart).getOrDefault(item, 0);
        if (wanted > had) {
            if (!onHand.containsKey(item)) {
                return "UNKNOWN_ITEM";
            }
            if (wanted > 1_000_000) {
                return "LIMIT_EXCEEDED";
            }
            long heldByOthers = reserved(item) - (held(cart).contains(item) ? had : 0);
            if (heldByOthers + wanted > onHand.get(item)) {
                return "OUT_OF_STOCK";
            }
            held(cart).add(item);
        }
        if (wanted == 0) {
            lines(cart).remove(item);
            held(cart).remove(item);
        } else {
            lines(cart).put(item, wanted);
        }
        return "APPLIED";
    }

    private String checkout(String cart) {
        if (lines(cart).isEmpty()) {
            return "EMPTY_CART";
        }
        for (Map.Entry<String, Integer> line : lines(cart).entrySet()) {
            long keptForOthers = held(cart).contains(line.getKey()) ? 0 : reserved(line.getKey());
            if (keptForOthers + line.getValue() > onHand.get(line.getKey())) {
                return "OUT_OF_STOCK";
            }
        }
        lines(cart).forEach((item, quantity) -> onHand.merge(item, (long) -quantity, Long::sum));
        return empty(cart);
    }

    private String empty(String cart) {
        lines(cart).clear();
        held(cart).clear();
        return "APPLIED";
    }
}
