package dev.cartflow.inventory.batch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Order;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.CartRules;
import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.carts.Lifetimes;
import dev.cartflow.inventory.carts.Rules;
import dev.cartflow.inventory.carts.StockLevel;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class StockRowTest {
    private static final String ITEM = "x";
    private static final List<String> CARTS = List.of("held", "expired", "empty");
    private static final Map<String, String> ENGRAVED = Map.of("engraving", "Ada");
    private static final Rules RULES =
            new CartRules(new Lifetimes(Duration.ofMinutes(3), null, Duration.ofMinutes(6)), 8);

    private record Decided(List<Decision> decisions, StockRow row) {
        boolean holdsFor(StockLevel level) {
            return contains(row.free(), level.onHand() - level.reserved()) && contains(row.onHand(), level.onHand());
        }

        private static boolean contains(StockRow.Range range, long count) {
            return range.min() <= count && count <= range.max();
        }
    }

    @Property(seed = "20", tries = 300)
    void everyCountInTheRangesLeadsToTheSameDecisions(@ForAll long seed) {
        Random random = new Random(seed);
        List<Command> commands = new ArrayList<>();
        for (int i = random.nextInt(6); i >= 0; i--) {
            commands.add(command(random));
        }
        StockLevel read = new StockLevel(random.nextInt(14), 3 + random.nextInt(4));

        Decided batch = decide(commands, read);

        assertThat(batch.holdsFor(read)).isTrue();
        for (int onHand = 0; onHand < 20; onHand++) {
            for (int reserved = 3; reserved < 10; reserved++) {
                StockLevel other = new StockLevel(onHand, reserved);
                if (batch.holdsFor(other)) {
                    assertThat(decide(commands, other).decisions())
                            .as("%s on %s", commands, other)
                            .isEqualTo(batch.decisions());
                }
            }
        }
    }

    @Test
    void aBatchNeedsOnlyTheUnitsThatItHasTakenAtItsPeak() {
        Decided batch = decide(
                List.of(
                        new Command("1", "empty", new Action.AddItem(ITEM, 5)),
                        new Command("2", "empty", new Action.SetQuantity(ITEM, 1))),
                new StockLevel(1_000, 3));

        assertThat(batch.row().free()).isEqualTo(new StockRow.Range(5, Long.MAX_VALUE));
    }

    private static Command command(Random random) {
        int cart = random.nextInt(CARTS.size());
        Action action =
                switch (random.nextInt(8)) {
                    case 0 -> new Action.SetQuantity(ITEM, random.nextInt(6));
                    case 1 -> new Action.OnCart(CommandType.CLEAR_CART);
                    case 2 -> new Action.OnCart(CommandType.CHECKOUT);
                    case 3 -> new Action.MergeCart(CARTS.get((cart + 1 + random.nextInt(2)) % CARTS.size()));
                    case 4 -> new Action.AddItems(List.of(new Order.Item(ITEM, 1), new Order.Item(ITEM, 2, ENGRAVED)));
                    case 5 ->
                        new Action.OnOrder(
                                CommandType.CANCEL_ORDER,
                                CARTS.get(cart),
                                false,
                                true,
                                random.nextBoolean(),
                                List.of());
                    default -> new Action.AddItem(ITEM, 1 + random.nextInt(3));
                };
        return new Command("c", CARTS.get(cart), action);
    }

    private static Decided decide(List<Command> commands, StockLevel level) {
        WorkingSet set = new RowsInMemory(CARTS.toArray(String[]::new)).set;
        for (String cartId : CARTS.subList(0, 2)) {
            Line line = new Line(ITEM, 3, cartId.equals("held"));
            set.apply(set.cart(cartId), new Decision.Changed(List.of(line), false, List.of(), true), Instant.EPOCH);
        }
        StockRow row = new StockRow(ITEM, level);
        set.stock.put(ITEM, row);
        for (String cartId : CARTS) {
            List<Order.Item> lines = List.of(new Order.Item(ITEM, 2), new Order.Item(ITEM, 1, ENGRAVED));
            set.place(cartId, new Order(cartId, lines), null, Instant.EPOCH);
        }
        List<Decision> decisions = new ArrayList<>();
        for (Command command : commands) {
            Cart cart = set.cart(command.cartId());
            Decision decision = RULES.decide(command, cart, set, Instant.EPOCH);
            set.apply(cart, decision, Instant.EPOCH);
            // A rejection's counts are those that the batch read, which may have fallen since.
            decisions.add(
                    decision instanceof Decision.Rejected rejected
                            ? new Decision.Rejected(rejected.reason())
                            : decision);
        }
        return new Decided(decisions, row);
    }
}
