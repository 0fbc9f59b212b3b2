package dev.cartflow.inventory.batch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Order;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.CartRules;
import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.carts.Lifetimes;
import dev.cartflow.inventory.carts.Rules;
import dev.cartflow.inventory.commands.Events;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class EventReplayTest {
    private static final List<String> CARTS = List.of("a", "b", "c");
    private static final List<String> ITEMS = List.of("x", "y", "made");
    private static final Rules RULES =
            new CartRules(new Lifetimes(Duration.ofMinutes(3), Duration.ofMinutes(12), Duration.ofMinutes(6)), 6);

    @Property(seed = "17", tries = 300)
    void eventsInAnyOrderAndWithDuplicatesLeaveWhatTheirCommandsDid(@ForAll long seed) {
        Random random = new Random(seed);
        WorkingSet decided = shop();
        List<CartEvent> events = new ArrayList<>();
        for (int minute = 0; minute < 60; minute++) {
            events.add(decide(command(minute, random, decided), decided, Instant.EPOCH.plusSeconds(60L * minute)));
        }
        events.addAll(List.copyOf(events.subList(0, 20)));
        Collections.shuffle(events, random);

        WorkingSet restored = shop();
        EventReplay replay = new EventReplay(restored);
        while (!events.isEmpty()) {
            CartEvent next =
                    events.stream().filter(replay::canApply).findFirst().orElseThrow();
            replay.apply(next);
            events.remove(next);
        }

        assertThat(facts(restored)).isEqualTo(facts(decided));
    }

    private static WorkingSet shop() {
        RowsInMemory rows = new RowsInMemory(CARTS.toArray(String[]::new));
        ITEMS.forEach(item -> rows.count(item, 12, null));
        return rows.set;
    }

    private static Command command(int number, Random random, WorkingSet shop) {
        int cart = random.nextInt(CARTS.size());
        String item = ITEMS.get(random.nextInt(ITEMS.size()));
        Map<String, String> attributes = random.nextBoolean() ? Map.of() : Map.of("engraving", "Ada");
        List<Order.Item> some = List.of(new Order.Item(item, 1, attributes));
        String order = shop.placed.stream()
                .filter(placing -> placing.order().cartId().equals(CARTS.get(cart)))
                .reduce("none", (earlier, placing) -> placing.order().orderId(), (one, other) -> other);
        Action action =
                switch (random.nextInt(22)) {
                    case 0 -> new Action.SetQuantity(item, random.nextInt(4));
                    case 1 -> new Action.OnCart(CommandType.CLEAR_CART);
                    case 2 -> new Action.PendingCheckout(60);
                    case 3, 4 -> new Action.MergeCart(CARTS.get((cart + 1 + random.nextInt(2)) % CARTS.size()));
                    case 5 -> new Action.OnOrder(CommandType.CONFIRM_ORDER, order);
                    case 6 -> new Action.OnOrder(CommandType.CANCEL_ORDER, order);
                    case 7 -> new Action.OnCart(CommandType.EXPIRE_HOLDS);
                    case 8 -> new Action.OnCart(CommandType.PRUNE_CART);
                    case 9, 10, 11, 12 ->
                        new Action.OnOrder(CommandType.CANCEL_LINES, order, false, random.nextBoolean(), false, some);
                    case 13 -> new Action.OnOrder(CommandType.CANCEL_ORDER, order, false, true, true, List.of());
                    case 14 -> new Action.AddItems(List.of(some.get(0), new Order.Item("made", 2)));
                    default -> new Action.AddItem(item, 1 + random.nextInt(3), attributes);
                };
        return new Command("c-" + number, CARTS.get(cart), action);
    }

    private static CartEvent decide(Command command, WorkingSet shop, Instant now) {
        Cart cart = shop.cart(command.cartId());
        Decision decision = RULES.decide(command, cart, shop, now);
        Instant heldSince = cart.heldSince();
        shop.apply(cart, decision, now);
        CartEvent event = decision instanceof Decision.Merged merged
                ? new Events(now).merged(command, cart, shop.cart(merged.fromCartId()), merged, 0, null)
                : new Events(now).decided(command, cart, decision, 0, null);
        if (event.order() != null) {
            shop.place(cart.id(), event.order(), heldSince, now);
        }
        return event;
    }

    private static List<Object> facts(WorkingSet shop) {
        return List.of(
                CARTS.stream()
                        .map(shop::cart)
                        .map(cart -> Arrays.asList(cart.version(), cart.allLines(), cart.changedAt(), cart.heldSince()))
                        .toList(),
                ITEMS.stream()
                        .map(shop.stock::get)
                        .map(row -> List.of(row.level, row.returned, row.writtenOff, row.pending))
                        .toList(),
                shop.orders);
    }
}
