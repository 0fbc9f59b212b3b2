package dev.cartflow.systemtests.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Json;
import dev.cartflow.systemtests.model.Lines;
import dev.cartflow.systemtests.model.Shelves;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import tools.jackson.databind.JsonNode;

/** Seeded shoppers: the commands on a cart's lines, with plentiful, scarce and unknown items, with repeats among them. */
public final class Traffic {
    private static final int REMEMBERED = 2_000;
    private static final List<String> ENGRAVINGS = List.of("Ada", "Zoë \"Z\" | {1,2}\\\n\0");
    private static final List<String> POISON = List.of(
            "{\"cartId\":\"%s\",",
            "[\"%s\"]",
            "{\"commandId\":\"p\",\"cartId\":\"%s\",\"type\":\"ADD_ITEM\",\"itemId\":\"x\",\"quantity\":-1}",
            "{\"commandId\":\"p\",\"cartId\":\"%s\",\"type\":\"STEAL\"}");

    private final Random random;
    private final List<Cart> carts;
    private final List<String> plentiful;
    private final List<String> scarce;
    /** One for each cart, which no other asks for. For these the model knows the exact answer. */
    private final List<String> own;

    private final List<CartCommand> commands = new ArrayList<>();
    private final List<String> special = new ArrayList<>();
    private boolean paysAndMerges;
    private int repeats;

    public Traffic(Shop shop, long seed, int cartCount) {
        random = new Random(seed);
        carts = Stream.generate(shop::cart).limit(cartCount).toList();
        plentiful = shop.items(20, 1_000_000_000);
        scarce = shop.items(5, cartCount);
        own = shop.items(cartCount, 12);
    }

    /** From now on shoppers also merge carts, and place orders that lapse unless they {@link #settle} them. */
    public Traffic withOrdersAndMerges() {
        paysAndMerges = true;
        return this;
    }

    /** From now on they also engrave and buy bundles, and some items are made to order, capped or off sale. */
    public Traffic withEveryKindOfLine(Shop shop, Shelves shelves) {
        String capped = shop.item(1_000_000_000);
        shop.cap(capped, 6);
        String withdrawn = shop.item(1_000);
        shelves.withdraw(withdrawn);
        shop.configure(withdrawn, Map.of("forSale", false));
        String madeToOrder = shop.madeToOrder(3);
        special.addAll(List.of(capped, capped, capped, madeToOrder, madeToOrder, madeToOrder, withdrawn));
        return this;
    }

    /** One of the carts confirms its order, or cancels it in one of the ways there are. */
    public CartCommand settle(JsonNode order) {
        Cart cart = carts.get(cartIds().indexOf(Json.text(order, "cartId")));
        String orderId = Json.text(order, "orderId");
        Map<String, Integer> part =
                Map.of(Lines.of(pick(order.path("lines").valueStream().toList())), 1 + random.nextInt(2));
        CartCommand command =
                switch (random.nextInt(9)) {
                    case 0 -> cart.cancel(orderId);
                    case 1 -> cart.cancel(orderId, CartCommand.Flag.NO_RESTOCK);
                    case 2, 3 -> cart.cancel(orderId, CartCommand.Flag.RESTORE_CART);
                    case 4, 5 -> cart.cancelLines(orderId, part);
                    case 6 -> cart.cancelLines(orderId, part, CartCommand.Flag.NO_RESTOCK);
                    default -> cart.confirm(orderId);
                };
        commands.add(command);
        return command;
    }

    /** So many new commands, and about a tenth as many repeats of earlier ones. */
    public List<CartCommand> next(int count) {
        List<CartCommand> batch = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            CartCommand command = command(random.nextInt(carts.size()));
            batch.add(command);
            commands.add(command);
            if (random.nextInt(10) == 0) {
                batch.add(commands.get(commands.size() - 1 - random.nextInt(Math.min(commands.size(), REMEMBERED))));
                repeats++;
            }
        }
        return batch;
    }

    /** One of the carts adds this item. */
    public CartCommand add(String itemId) {
        return add(pick(carts).id(), itemId);
    }

    public CartCommand add(String cartId, String itemId) {
        CartCommand command = carts.get(cartIds().indexOf(cartId)).add(itemId, 1);
        commands.add(command);
        return command;
    }

    /** A bad record under one of the carts' keys. */
    public ProducerRecord<byte[], byte[]> poison() {
        String key = pick(carts).id();
        return Kafka.record(
                Kafka.COMMANDS, null, key, pick(POISON).formatted(key).getBytes(UTF_8));
    }

    /** Every command so far, once. */
    public List<CartCommand> commands() {
        return List.copyOf(commands);
    }

    public List<String> cartIds() {
        return carts.stream().map(Cart::id).toList();
    }

    public int repeats() {
        return repeats;
    }

    private CartCommand command(int index) {
        Cart cart = carts.get(index);
        if (paysAndMerges && random.nextInt(100) < 8) {
            // Neighbours merge both ways, so some do it at the same moment.
            Cart neighbour = carts.get(Math.floorMod(index + (random.nextBoolean() ? 1 : -1), carts.size()));
            return random.nextBoolean() ? cart.merge(neighbour) : cart.checkout(1 + random.nextInt(8));
        }
        if (!special.isEmpty() && random.nextInt(100) < 8) {
            Map<String, Integer> bundle = new TreeMap<>();
            Stream.generate(() -> line(index)).limit(3).forEach(line -> bundle.put(line, 1 + random.nextInt(2)));
            return cart.addAll(bundle);
        }
        String item = line(index);
        int kind = random.nextInt(100);
        if (kind < 55) {
            return cart.add(item, 1 + random.nextInt(5));
        } else if (kind < 75) {
            return cart.set(item, random.nextInt(8));
        } else if (kind < 85) {
            return cart.remove(item);
        } else if (kind < 88) {
            return cart.add(item, 1).expecting(random.nextInt(10));
        } else if (kind < 90) {
            return cart.add("never-stocked", 1);
        }
        return kind < 94 ? cart.clear() : cart.checkout();
    }

    private String line(int cart) {
        int shelf = random.nextInt(100);
        String item = shelf < 50 ? pick(plentiful) : shelf < 75 ? pick(scarce) : own.get(cart);
        if (special.isEmpty()) {
            return item;
        }
        String chosen = shelf < 15 ? pick(special) : item;
        return random.nextInt(4) == 0 ? Lines.of(chosen, "engraving", pick(ENGRAVINGS)) : chosen;
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
