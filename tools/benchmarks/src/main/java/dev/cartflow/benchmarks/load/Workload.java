package dev.cartflow.benchmarks.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.benchmarks.rig.BenchFailure;
import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.TextFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Stock, and the commands that run against it.
 *
 * @param stockFile as {@code POST /api/stock} takes it
 * @param poisonEvery a bad record follows every so many commands; 0 for none
 * @param sampledEvery every so many commands start a sampled trace
 */
@SuppressWarnings("ArrayRecordComponent") // The bytes are only passed on.
public record Workload(String name, byte[] stockFile, List<Command> commands, int poisonEvery, int sampledEvery) {
    public static final String EVEN = "even spread";

    static final int ADDS_PER_CART = 10;

    /** So many shoppers are active at once that a batch seldom has two commands of one cart, the hard case for it. */
    private static final int ACTIVE_CARTS = 10_000;

    private static final int ONE_PERCENT = 100;
    private static final long SEED = 20260107;

    public static Workload even(int commands) {
        return generate(EVEN, commands, 1_000);
    }

    public static Workload hot(int commands) {
        return generate("one hot item", commands, 1);
    }

    private static Workload generate(String name, int size, int items) {
        Random random = new Random(SEED);
        List<Command> commands = new ArrayList<>(size);
        for (int first = 0; first < size; first += ACTIVE_CARTS * ADDS_PER_CART) {
            List<Integer> wave = IntStream.range(first, Math.min(size, first + ACTIVE_CARTS * ADDS_PER_CART))
                    .boxed()
                    .collect(Collectors.toCollection(ArrayList::new));
            Collections.shuffle(wave, random);
            for (int number : wave) {
                Action add = new Action.AddItem(item(random.nextInt(items)), 1 + random.nextInt(3));
                commands.add(new Command("c-" + commands.size(), "cart-" + number / ADDS_PER_CART, add));
            }
        }
        return new Workload(name, stock(items), commands, 0, ONE_PERCENT);
    }

    static String item(int number) {
        return "item-" + number;
    }

    static byte[] stock(int items) {
        return IntStream.range(0, items)
                .mapToObj(i -> item(i) + ",1000000000\n")
                .collect(Collectors.joining("", "itemId,onHand\n", ""))
                .getBytes(UTF_8);
    }

    /** A command that is in the file twice is kept once. */
    public static Workload read(Path stock, Path commands) {
        Map<List<String>, Command> found = new LinkedHashMap<>();
        List<String> lines = BenchFailure.unless(
                "read " + commands,
                () -> TextFile.open(Files.readAllBytes(commands), null).lines().toList());
        for (int i = 0; i < lines.size(); i++) {
            try {
                if (!lines.get(i).isBlank()) {
                    Command command = CommandCodec.decodeRequest(lines.get(i).getBytes(UTF_8));
                    found.putIfAbsent(List.of(command.cartId(), command.commandId()), command);
                }
            } catch (ContractException e) {
                throw new BenchFailure(commands + ", line " + (i + 1) + ": " + e.getMessage());
            }
        }
        if (found.isEmpty()) {
            throw new BenchFailure(commands + " has no commands");
        }
        return new Workload(
                "given files",
                BenchFailure.unless("read " + stock, () -> Files.readAllBytes(stock)),
                List.copyOf(found.values()),
                0,
                ONE_PERCENT);
    }

    public Workload withPoison(int percent) {
        return new Workload(name, stockFile, commands, 100 / percent, sampledEvery);
    }

    public Workload allSampled() {
        return new Workload(name, stockFile, commands, poisonEvery, 1);
    }

    int poison() {
        return poisonEvery == 0 ? 0 : commands.size() / poisonEvery;
    }
}
