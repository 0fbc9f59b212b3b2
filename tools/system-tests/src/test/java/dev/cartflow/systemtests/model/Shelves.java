package dev.cartflow.systemtests.model;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * What the model knows about stock. Carts on different partitions race, so it gives bounds: a cart must get what is
 * there even if all others got all they asked for, and cannot get more than there ever was. For an item that one cart
 * alone asks for, the bounds meet.
 */
public final class Shelves {
    private final Map<String, Long> supply = new ConcurrentHashMap<>();
    private final Map<String, Long> demand = new HashMap<>();
    private final Map<List<String>, Long> demandByCart = new HashMap<>();

    private final Map<String, Integer> caps = new ConcurrentHashMap<>();
    private final Set<String> mayOwe = ConcurrentHashMap.newKeySet();
    private final Map<String, String> fixedResults = new ConcurrentHashMap<>();
    private final Set<String> mergedFrom = new HashSet<>();

    /** Declares a cap that the item has before any command names it. */
    public void cap(String itemId, int units) {
        caps.put(itemId, units);
    }

    /** Declares that the item allows backorders before any command names it. */
    public void allowBackorder(String itemId) {
        fixedResults.put(itemId, "APPLIED");
        letOwe(itemId);
    }

    /** Declares that the item is off sale before any command names it. */
    public void withdraw(String itemId) {
        fixedResults.put(itemId, "NOT_FOR_SALE");
    }

    /** Declares that more of the item may be sold than there is. */
    public void letOwe(String itemId) {
        mayOwe.add(itemId);
    }

    public boolean mayOwe(String itemId) {
        return mayOwe.contains(itemId);
    }

    int capOf(String itemId) {
        return caps.getOrDefault(itemId, CartCommand.MAX_QUANTITY);
    }

    /** Declares an item that is stocked once, before any command names it. */
    public void supply(String itemId, long units) {
        supply.put(itemId, units);
    }

    public OptionalLong supplyOf(String itemId) {
        Long units = supply.get(itemId);
        return units == null ? OptionalLong.empty() : OptionalLong.of(units);
    }

    public void noteDemand(CartCommand command) {
        if (command.fromCartId() != null) {
            mergedFrom.add(command.fromCartId());
        }
        Map<String, Integer> wanted = command.quantity() != null
                ? Map.of(command.line(), command.quantity())
                : command.type().equals("ADD_ITEMS") ? command.lines() : Map.of();
        Lines.byItem(wanted).forEach((item, units) -> {
            demand.merge(item, units, Long::sum);
            demandByCart.merge(List.of(command.cartId(), item), units, Long::sum);
        });
    }

    /** The possible answers when a cart wants to have held and bought {@code units} in all. */
    Set<String> answers(String cartId, String itemId, long units) {
        if (fixedResults.containsKey(itemId)) {
            return Set.of(fixedResults.get(itemId));
        }
        Long there = supply.get(itemId);
        if (there == null) {
            return Set.of("APPLIED", "OUT_OF_STOCK", "UNKNOWN_ITEM", "NOT_FOR_SALE");
        }
        if (units > there) {
            return Set.of("OUT_OF_STOCK");
        }
        // What a cart has asked for may be another's after a merge.
        long own = mergedFrom.contains(cartId) ? 0 : demandByCart.getOrDefault(List.of(cartId, itemId), 0L);
        long others = demand.getOrDefault(itemId, 0L) - own;
        return units + others <= there ? Set.of("APPLIED") : Set.of("APPLIED", "OUT_OF_STOCK");
    }
}
