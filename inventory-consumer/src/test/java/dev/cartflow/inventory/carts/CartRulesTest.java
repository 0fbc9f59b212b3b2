package dev.cartflow.inventory.carts;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Order;
import dev.cartflow.inventory.batch.RowsInMemory;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;
import org.junit.jupiter.api.Test;

class CartRulesTest {
    private static final Duration IDLE = Duration.ofDays(90);

    /** The real rules and the real working set of a batch, with no database behind them. */
    private static final class Shop {
        final Rules rules = new CartRules(
                new Lifetimes(Duration.ofMinutes(30), Duration.ofMinutes(45), IDLE), Limits.LINE_QUANTITY);
        final RowsInMemory rows = new RowsInMemory("a", "b", "c");
        Instant now = Instant.EPOCH;
        int orders;

        Cart cart(String id) {
            return rows.set.cart(id);
        }

        void count(String item, long onHand) {
            rows.count(item, onHand, item.equals("x") ? 6 : null);
        }

        String run(String cart, Action action, Long expectedVersion) {
            Decision decision =
                    rules.decide(new Command("c", cart, action, expectedVersion), cart(cart), rows.set, now);
            Instant heldSince = cart(cart).heldSince();
            rows.set.apply(cart(cart), decision, now);
            if (decision instanceof Decision.CheckedOut sale) {
                Instant confirmBy = action instanceof Action.PendingCheckout ? now : null;
                rows.set.place(cart, new Order(Integer.toString(orders++), sale.lines(), confirmBy), heldSince, now);
            }
            return decision instanceof Decision.Rejected rejected
                    ? rejected.reason().name()
                    : "APPLIED";
        }

        String run(Action action) {
            return run("a", action, null);
        }

        String run(CommandType type) {
            return run(new Action.OnCart(type));
        }
    }

    /** A line is named by its item, and "#" and its engraving if it has one. A step on an order takes the cart's latest. */
    record Step(String cart, String type, String line, int quantity, Long expectedVersion, int minutes) {}

    @Provide
    Arbitrary<List<Step>> steps() {
        return Combinators.combine(
                        Arbitraries.of("a", "b", "c"),
                        Arbitraries.frequency(
                                Tuple.of(6, "ADD_ITEM"),
                                Tuple.of(3, "SET_QUANTITY"),
                                Tuple.of(1, "REMOVE_ITEM"),
                                Tuple.of(1, "CLEAR_CART"),
                                Tuple.of(2, "CHECKOUT"),
                                Tuple.of(3, "EXPIRE_HOLDS"),
                                Tuple.of(2, "MERGE_CART"),
                                Tuple.of(1, "CONFIRM_ORDER"),
                                Tuple.of(1, "CANCEL_ORDER"),
                                Tuple.of(2, "ADD_ITEMS"),
                                Tuple.of(3, "CANCEL_LINES"),
                                Tuple.of(1, "WRITE_OFF"),
                                Tuple.of(2, "RESTORE"),
                                Tuple.of(1, "EXPIRE_ORDER"),
                                Tuple.of(2, "COUNT")),
                        Arbitraries.of("x", "x#1", "x#2", "y", "y#1", "X", "made", "off", "unknown"),
                        Arbitraries.of(0, 1, 1, 2, 3, 5, 8, 13, 999_999, 1_000_000),
                        Arbitraries.longs().between(0, 4).injectNull(0.9),
                        Arbitraries.of(0, 1, 10, 29, 30))
                .as(Step::new)
                .list()
                .ofMinSize(20)
                .ofMaxSize(120);
    }

    @Property(seed = "20260104", tries = 500)
    void theRulesAgreeWithAnIndependentModel(@ForAll("steps") List<Step> steps) {
        Shop shop = new Shop();
        ModelShop model = new ModelShop();
        Map.of("x", 10L, "y", 4L, "X", 3_000_000L, "made", 1L, "off", 9L).forEach((item, onHand) -> {
            shop.count(item, onHand);
            model.onHand.put(item, onHand);
        });
        model.caps.put("x", 6);
        long minute = 0;
        for (Step step : steps) {
            minute += step.minutes();
            shop.now = Instant.ofEpochSecond(minute * 60);
            int quantity = step.type().matches("ADD_.*|CANCEL_LINES") ? Math.max(1, step.quantity()) : step.quantity();
            Order.Item line = item(step.line(), quantity);
            if (!step.type().equals("COUNT")) {
                assertThat(shop.run(
                                step.cart(),
                                action(step, line, model.latestOrder(step.cart())),
                                step.expectedVersion()))
                        .as("%s", step)
                        .isEqualTo(model.run(
                                step.cart(), step.type(), step.line(), quantity, step.expectedVersion(), minute));
            } else if (!line.itemId().equals("unknown")) {
                shop.count(line.itemId(), quantity);
                model.onHand.put(line.itemId(), (long) quantity);
            }

            Cart cart = shop.cart(step.cart());
            assertThat(cart.allLines().stream()
                            .map(held -> held.key().replace("\1engraving\1", "#") + "=" + held.quantity() + "/"
                                    + held.held())
                            .toList())
                    .hasToString(model.describe(step.cart()));
            assertThat(cart.version()).isEqualTo(model.version(step.cart()));
            assertThat(cart.heldLines())
                    .isEqualTo(cart.allLines().stream().filter(Line::held).count());
            model.onHand.forEach((item, onHand) -> {
                StockLevel level = shop.rows.set.stock(item);
                assertThat(List.of(level.onHand(), level.reserved(), shop.rows.pending(item)))
                        .containsExactly(onHand, model.reserved(item), model.pending(item));
            });
        }
    }

    private static Order.Item item(String line, int quantity) {
        String[] parts = line.split("#", -1);
        return new Order.Item(parts[0], quantity, parts.length == 1 ? Map.of() : Map.of("engraving", parts[1]));
    }

    private static Action action(Step step, Order.Item line, int orderNumber) {
        String order = Integer.toString(orderNumber);
        return switch (step.type()) {
            case "ADD_ITEM" -> new Action.AddItem(line.itemId(), line.quantity(), line.attributes());
            case "ADD_ITEMS" -> new Action.AddItems(List.of(line, item(ModelShop.IN_EVERY_BUNDLE, 1)));
            case "SET_QUANTITY" -> new Action.SetQuantity(line.itemId(), line.quantity(), line.attributes());
            case "REMOVE_ITEM" -> new Action.RemoveItem(line.itemId(), line.attributes());
            case "CHECKOUT" ->
                line.quantity() > 1 ? new Action.PendingCheckout(1) : new Action.OnCart(CommandType.CHECKOUT);
            case "CONFIRM_ORDER", "CANCEL_ORDER", "EXPIRE_ORDER" ->
                new Action.OnOrder(CommandType.valueOf(step.type()), order);
            case "CANCEL_LINES" ->
                new Action.OnOrder(CommandType.CANCEL_LINES, order, false, true, false, List.of(line));
            case "WRITE_OFF" -> new Action.OnOrder(CommandType.CANCEL_ORDER, order, false, false, false, List.of());
            case "RESTORE" -> new Action.OnOrder(CommandType.CANCEL_ORDER, order, false, true, true, List.of());
            case "MERGE_CART" -> new Action.MergeCart(ModelShop.otherThan(step.cart()));
            default -> new Action.OnCart(CommandType.valueOf(step.type()));
        };
    }

    @Test
    void aFullCartTakesNoNewLineButItsLinesCanGrow() {
        Shop shop = new Shop();
        for (int i = 0; i <= Limits.CART_LINES; i++) {
            shop.count("i" + i, 2);
            assertThat(shop.run(new Action.AddItem("i" + i, 1)))
                    .isEqualTo(i < Limits.CART_LINES ? "APPLIED" : "LIMIT_EXCEEDED");
        }
        assertThat(shop.run(new Action.AddItem("i0", 1))).isEqualTo("APPLIED");

        shop.run("b", new Action.AddItem("i1", 1), null);
        shop.run("b", new Action.AddItem("i5000", 2), null);
        assertThat(shop.rules.decide(
                        new Command("c", "a", new Action.MergeCart("b")), shop.cart("a"), shop.rows.set, shop.now))
                .isEqualTo(new Decision.Merged(
                        "b",
                        new Decision.Intake(
                                List.of(new Line("i1", 2, true)),
                                List.of(new Decision.StockMove("i5000", -2, 0)),
                                List.of(new Order.Item("i5000", 2)))));
    }

    @Test
    void aCheckoutAfterALowerCountSellsNothing() {
        Shop shop = new Shop();
        shop.count("x", 5);
        shop.count("y", 5);
        shop.run(new Action.AddItem("x", 1));
        shop.run(new Action.AddItem("y", 4));
        shop.count("y", 3);

        assertThat(shop.run(CommandType.CHECKOUT)).isEqualTo("OUT_OF_STOCK");
        assertThat(Stream.of("x", "y").map(shop.rows.set::stock))
                .containsExactly(new StockLevel(5, 1, 6, false, true), new StockLevel(3, 4));
    }

    @Test
    void onlyAnIdleCartWithNoHoldsIsPrunedAndItsVersionGoesOn() {
        Shop shop = new Shop();
        shop.count("x", 5);
        shop.run(new Action.AddItem("x", 1));
        shop.now = Instant.EPOCH.plus(IDLE);
        shop.run(CommandType.PRUNE_CART);
        assertThat(shop.cart("a").lineCount()).isOne();

        shop.run(CommandType.EXPIRE_HOLDS);
        shop.now = shop.now.minusSeconds(1);
        shop.run(CommandType.PRUNE_CART);
        assertThat(shop.cart("a").lineCount()).isOne();

        shop.now = shop.now.plusSeconds(1);
        shop.run(CommandType.PRUNE_CART);
        assertThat(shop.cart("a").lineCount()).isZero();
        assertThat(shop.cart("a").version()).isEqualTo(3);
    }
}
