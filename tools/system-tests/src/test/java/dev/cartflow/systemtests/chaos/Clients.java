package dev.cartflow.systemtests.chaos;

import static dev.cartflow.systemtests.harness.Waits.eventually;

import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Shop;
import dev.cartflow.systemtests.harness.Stack;
import dev.cartflow.systemtests.harness.Traffic;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Json;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import tools.jackson.databind.JsonNode;

/** Sends traffic in the background as a careful client does: each request again, until it is acknowledged. */
final class Clients implements AutoCloseable {
    private static final int ROUNDS_PER_QUOTA = 40;
    private static final byte[] OVERSIZED = new byte[20_000_000];

    private final Stack stack;
    private final ReadModelServers redis;
    private final Shop shop;
    private final Traffic traffic;
    private final String faultyItem;
    private final Random random;
    private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor();
    private final ExecutorService readers = Executors.newFixedThreadPool(2);
    private final Queue<JsonNode> ordersSeen = new ConcurrentLinkedQueue<>();
    private final AtomicBoolean oversizedIsDue = new AtomicBoolean();
    private final List<Future<?>> rounds = new ArrayList<>();
    private final AtomicInteger poison = new AtomicInteger();
    private final AtomicInteger requests = new AtomicInteger();
    private final AtomicInteger accepted = new AtomicInteger();

    Clients(Stack stack, ReadModelServers redis, Traffic traffic, String faultyItem, long seed) {
        this.stack = stack;
        this.redis = redis;
        this.shop = new Shop(stack);
        this.traffic = traffic;
        this.faultyItem = faultyItem;
        this.random = new Random(seed);
    }

    /** Spreads at least this many commands over the time. */
    void send(int commands, Duration time) {
        oversizedIsDue.set(true);
        int each = (commands + ROUNDS_PER_QUOTA - 1) / ROUNDS_PER_QUOTA;
        for (int i = 0; i < ROUNDS_PER_QUOTA; i++) {
            rounds.add(
                    thread.schedule(() -> round(each), time.toMillis() * i / ROUNDS_PER_QUOTA, TimeUnit.MILLISECONDS));
        }
    }

    void awaitSent() {
        rounds.forEach(Kafka::await);
        rounds.clear();
    }

    int poison() {
        return poison.get();
    }

    int refusals() {
        return requests.get() - accepted.get();
    }

    private void round(int commands) {
        List<CartCommand> batch = new ArrayList<>(traffic.next(commands));
        for (JsonNode order = ordersSeen.poll(); order != null; order = ordersSeen.poll()) {
            if (random.nextBoolean() && traffic.cartIds().contains(Json.text(order, "cartId"))) {
                batch.add(traffic.settle(order));
            }
        }
        if (random.nextInt(10) == 0) {
            batch.add(traffic.add(faultyItem));
        }
        eventually(() -> {
            requests.incrementAndGet();
            shop.postAll(batch).expect(202);
        });
        accepted.incrementAndGet();
        if (random.nextBoolean()) {
            stack.kafka().send(traffic.poison());
            poison.incrementAndGet();
        }
        if (random.nextInt(20) == 0) {
            breakInRedis(batch.get(0).cartId());
        }
        if (oversizedIsDue.getAndSet(false)) {
            stack.kafka()
                    .sendCompressed(List.of(
                            Kafka.record(Kafka.COMMANDS, null, batch.get(0).cartId(), OVERSIZED)));
            poison.incrementAndGet();
        }
        look(batch.get(batch.size() - 1).cartId());
    }

    /** A key of the wrong type fails this cart's events on a healthy Redis. The command makes sure that one comes. */
    private void breakInRedis(String cartId) {
        stack.guarantees().history().blameCart(cartId);
        eventually(() -> redis.breakCart(cartId));
        shop.publish(traffic.add(cartId, "never-stocked"));
    }

    /** The checkers hold what was seen against the model. In a fault there may be nothing to see. */
    private void look(String cartId) {
        var unused = readers.submit(() -> shop.read(stack.producer(), cartId));
        var unusedToo = readers.submit(() -> ordersSeen.addAll(stack.inventory()
                .get("/api/carts/" + cartId + "/orders?limit=4")
                .items()));
    }

    @Override
    public void close() {
        thread.shutdownNow();
        readers.shutdownNow();
    }
}
