package dev.cartflow.cli.publish;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Order;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Test traffic: shoppers who fill carts, sign in, check out and pay, plus poison records. The seed determines it.
 *
 * @param unpaid the checkouts that need a follow-up command, which is sent once the order's id is known
 */
record GeneratedCommands(List<Command> commands, List<Unpaid> unpaid, List<RawLine> poison) {
    /** A pending checkout, and one unit of what it orders. */
    record Unpaid(Command checkout, Order.Item unit) {}

    static final List<String> ITEMS = IntStream.rangeClosed(1, 100)
            .mapToObj(n -> String.format(Locale.ROOT, "gen-item-%03d", n))
            .toList();

    private static final int SHOPPERS = 50;
    private static final int CONFIRM_SECONDS = 3_600;
    private static final List<String> ENGRAVINGS = List.of("For Mum", "No. 1", "Grüße & <3");

    /** Generates {@code total} records, counting payments. A poison line's number is its position among them. */
    static GeneratedCommands generate(int total, double poisonPercent, long seed) {
        Random random = new Random(seed);
        GeneratedCommands traffic = new GeneratedCommands(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        Map<Integer, Shopper> shoppers = new HashMap<>();
        Unpaid owed = null;
        for (int n = 1; n <= total; n++) {
            String cartId = "gen-" + seed + "-" + n;
            if (traffic.poison.size() < Math.round(n * poisonPercent / 100)) {
                traffic.poison.add(new RawLine(n, poison(cartId, random).getBytes(UTF_8)));
            } else if (owed != null) {
                traffic.unpaid.add(owed);
                owed = null;
            } else {
                owed = traffic.addNext("g-" + n, cartId, shoppers, random);
            }
        }
        return traffic;
    }

    /** Returns the command if it needs a payment. */
    private @Nullable Unpaid addNext(
            String commandId, String newCartId, Map<Integer, Shopper> shoppers, Random random) {
        int seat = random.nextInt(SHOPPERS);
        Shopper shopper = shoppers.computeIfAbsent(seat, empty -> new Shopper(newCartId, new ArrayList<>()));
        Shopper guest = random.nextInt(100) < 2 ? shoppers.remove((seat + 1) % SHOPPERS) : null;
        Action action = guest == null ? shopper.next(random) : new Action.MergeCart(guest.cartId());
        if (action.type() == CommandType.CHECKOUT || action.type() == CommandType.CLEAR_CART) {
            shoppers.remove(seat);
        }
        Command command = new Command(commandId, shopper.cartId(), action);
        commands.add(command);
        return action instanceof Action.PendingCheckout
                ? new Unpaid(command, shopper.lines().get(0))
                : null;
    }

    List<Command> checkouts() {
        return unpaid.stream().map(Unpaid::checkout).toList();
    }

    /** One command per unpaid checkout. If its order id is unknown, it is a CLEAR_CART, and the order expires. */
    List<Command> payments(Map<Command, String> orderIds) {
        List<Command> payments = new ArrayList<>();
        for (Unpaid order : unpaid) {
            String cartId = order.checkout().cartId();
            String orderId = orderIds.get(order.checkout());
            payments.add(
                    orderId == null
                            ? new Command("leave", cartId, new Action.OnCart(CommandType.CLEAR_CART))
                            : new Command("pay", cartId, payment(payments.size(), orderId, order.unit())));
        }
        return payments;
    }

    /** Of ten orders, one is cancelled, one card is declined, and one order loses a unit and is left to expire. */
    private static Action payment(int number, String orderId, Order.Item unit) {
        return switch (number % 10) {
            case 1 -> new Action.OnOrder(CommandType.CANCEL_LINES, orderId, true, true, false, List.of(unit));
            case 4 -> new Action.OnOrder(CommandType.CANCEL_ORDER, orderId, true, true, true, List.of());
            case 9 -> new Action.OnOrder(CommandType.CANCEL_ORDER, orderId);
            default -> new Action.OnOrder(CommandType.CONFIRM_ORDER, orderId);
        };
    }

    private static String poison(String cartId, Random random) {
        String start = "{\"commandId\":\"poison\",\"cartId\":\"" + cartId + "\",";
        return switch (random.nextInt(4)) {
            case 0 -> start + "\"type\":";
            case 1 -> start + "\"type\":\"ADD_ITEM\",\"itemId\":\"" + ITEMS.get(0) + "\",\"quantity\":-1}";
            case 2 -> start + "\"type\":\"GIFT_WRAP\"}";
            default -> "not JSON, for " + cartId;
        };
    }

    /** @param lines one unit of each line in the cart */
    private record Shopper(String cartId, List<Order.Item> lines) {
        private Order.Item pick(Random random) {
            String itemId = ITEMS.get(random.nextInt(ITEMS.size()));
            Order.Item line = random.nextInt(10) == 0
                    ? new Order.Item(itemId, 1, Map.of("engraving", ENGRAVINGS.get(random.nextInt(ENGRAVINGS.size()))))
                    : new Order.Item(itemId, 1);
            if (!lines.contains(line)) {
                lines.add(line);
            }
            return line;
        }

        Action next(Random random) {
            int dice = lines.isEmpty() ? 0 : random.nextInt(100);
            if (dice < 65) {
                Order.Item line = pick(random);
                return new Action.AddItem(line.itemId(), 1 + random.nextInt(5), line.attributes());
            }
            if (dice < 70) {
                return new Action.AddItems(List.of(pick(random), pick(random), pick(random)));
            }
            if (dice < 80) {
                Order.Item line = lines.get(random.nextInt(lines.size()));
                return new Action.SetQuantity(line.itemId(), 1 + random.nextInt(9), line.attributes());
            }
            if (dice < 88) {
                Order.Item line = lines.remove(random.nextInt(lines.size()));
                return new Action.RemoveItem(line.itemId(), line.attributes());
            }
            return dice < 93
                    ? new Action.PendingCheckout(CONFIRM_SECONDS)
                    : new Action.OnCart(dice < 98 ? CommandType.CHECKOUT : CommandType.CLEAR_CART);
        }
    }
}
