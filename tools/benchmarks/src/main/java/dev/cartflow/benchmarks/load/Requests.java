package dev.cartflow.benchmarks.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.benchmarks.rig.Http;
import dev.cartflow.benchmarks.rig.Rig;
import dev.cartflow.benchmarks.rig.Side;
import dev.cartflow.cli.servers.Parallel;
import dev.cartflow.cli.services.Service;
import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.contracts.Limits;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.HdrHistogram.ConcurrentHistogram;
import org.HdrHistogram.Histogram;

/** One round of traffic through cart-producer. It starts from empty stores, and ends by checking the guarantees. */
public final class Requests {
    public static final String SMALL_CART = "10 lines";
    public static final String LARGE_CART = "4,000 lines";

    private static final int RATE = 200;
    private static final int CLIENTS = 16;
    private static final int ITEMS = 1_000;
    private static final int LARGE_LINES = 4_000;

    public record Latency(double p50Millis, double p99Millis) {}

    private final Side side;
    private final Stores stores;
    private final Guarantees guarantees;
    private final String url;

    public Requests(Rig rig, Side side) {
        this.side = side;
        this.stores = new Stores(rig, side);
        this.guarantees = new Guarantees(rig, side);
        this.url = side.deployment().url(Service.PRODUCER);
    }

    /** Sends on a schedule whatever the answers do, and times each request from when it was due. */
    public Latency openLoop(Duration time) {
        stores.reset(Workload.stock(ITEMS));
        // Each cart gets its next command a second later, and only after its last was answered, so it has an order.
        List<Command> commands = spread((int) time.toSeconds() * RATE, RATE);
        Histogram histogram = new ConcurrentHistogram(3);
        long start = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(300);
        Parallel.forEach(IntStream.range(0, RATE).boxed().toList(), client -> {
            for (int i = client; i < commands.size(); i += RATE) {
                long due = start + i * TimeUnit.SECONDS.toNanos(1) / RATE;
                while (System.nanoTime() - due < 0) {
                    LockSupport.parkNanos(due - System.nanoTime());
                }
                post(commands.get(i), true);
                histogram.recordValue(System.nanoTime() - due);
            }
        });
        guarantees.check(commands, 0);
        return new Latency(histogram.getValueAtPercentile(50) / 1e6, histogram.getValueAtPercentile(99) / 1e6);
    }

    /** Commands a second from clients that each send the next as soon as the last is answered. */
    public double flat(int size, boolean waitForOutcomes) {
        stores.reset(Workload.stock(ITEMS));
        List<Command> commands = spread(size, CLIENTS * 20);
        long start = System.nanoTime();
        Parallel.forEach(IntStream.range(0, CLIENTS).boxed().toList(), client -> {
            for (int i = client; i < size; i += CLIENTS) {
                post(commands.get(i), waitForOutcomes);
            }
        });
        return finish(commands, start);
    }

    /** Commands a second in bulk requests of the largest size, one after the other. */
    public double bulk(int size) {
        Workload workload = Workload.even(size);
        stores.reset(workload.stockFile());
        List<byte[]> bodies = bodies(workload.commands());
        long start = System.nanoTime();
        bodies.forEach(this::postBulk);
        return finish(workload.commands(), start);
    }

    /** The median milliseconds of an add to a small and to a large cart, taken in turn, with nothing else running. */
    public Map<String, Double> addToCarts(int adds) {
        stores.reset(Workload.stock(LARGE_LINES));
        Map<String, Integer> sizes = new TreeMap<>(Map.of(SMALL_CART, 10, LARGE_CART, LARGE_LINES));
        List<Command> commands = new ArrayList<>();
        sizes.values().forEach(lines -> IntStream.range(0, lines)
                .forEach(i -> commands.add(add("fill-" + i, "cart-" + lines, i))));
        bodies(commands).forEach(this::postBulk);
        Backlogs.await(side, () -> stores.viewHas(commands));
        Map<String, Histogram> times = new TreeMap<>();
        for (int i = 0; i < adds; i++) {
            for (Map.Entry<String, Integer> cart : sizes.entrySet()) {
                Command command = add("add-" + i, "cart-" + cart.getValue(), i * 7 % cart.getValue());
                commands.add(command);
                // Stays under the limit of 200 commands a second for one cart.
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(3));
                long start = System.nanoTime();
                post(command, true);
                times.computeIfAbsent(cart.getKey(), name -> new Histogram(3)).recordValue(System.nanoTime() - start);
            }
        }
        guarantees.check(commands, 0);
        Map<String, Double> medians = new LinkedHashMap<>();
        times.forEach((cart, histogram) -> medians.put(cart, histogram.getValueAtPercentile(50) / 1e6));
        return medians;
    }

    private double finish(List<Command> commands, long start) {
        double rate = commands.size() / ((System.nanoTime() - start) / 1e9);
        Map<String, Command> last = new HashMap<>();
        commands.forEach(command -> last.put(command.cartId(), command));
        Backlogs.await(side, () -> stores.viewHas(last.values()));
        guarantees.check(commands, 0);
        return rate;
    }

    private static List<Command> spread(int size, int carts) {
        Random random = new Random(size);
        return IntStream.range(0, size)
                .mapToObj(i -> add("c-" + i, "cart-" + i % carts, random.nextInt(ITEMS)))
                .toList();
    }

    private static Command add(String commandId, String cartId, int item) {
        return new Command(commandId, cartId, new Action.AddItem(Workload.item(item), 1));
    }

    private void post(Command command, boolean wait) {
        Map<String, String> headers = wait
                ? Map.of("Idempotency-Key", command.commandId(), "Prefer", "wait=10")
                : Map.of("Idempotency-Key", command.commandId());
        Http.call(
                url + "/api/carts/" + command.cartId() + "/commands",
                CommandCodec.encode(command),
                headers,
                wait ? 200 : 202);
    }

    private static List<byte[]> bodies(List<Command> commands) {
        List<byte[]> bodies = new ArrayList<>();
        for (int first = 0; first < commands.size(); first += Limits.BULK_COMMANDS) {
            bodies.add(commands.subList(first, Math.min(commands.size(), first + Limits.BULK_COMMANDS)).stream()
                    .map(command -> new String(CommandCodec.encode(command), UTF_8))
                    .collect(Collectors.joining("\n"))
                    .getBytes(UTF_8));
        }
        return bodies;
    }

    private void postBulk(byte[] body) {
        Http.call(url + "/api/commands", body, Map.of("Content-Type", "application/x-ndjson"), 202);
    }
}
