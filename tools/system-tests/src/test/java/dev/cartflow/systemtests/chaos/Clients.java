package dev.cartflow.systemtests.chaos;

import static dev.cartflow.systemtests.harness.Waits.eventually;

import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Shop;
import dev.cartflow.systemtests.harness.Stack;
import dev.cartflow.systemtests.harness.Traffic;
import dev.cartflow.systemtests.model.CartCommand;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Sends traffic in the background as a careful client does: each request again, until it is acknowledged. */
final class Clients implements AutoCloseable {
    private static final int ROUNDS_PER_QUOTA = 40;

    private final Stack stack;
    private final Shop shop;
    private final Traffic traffic;
    private final String faultyItem;
    private final Random random;
    private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor();
    private final List<Future<?>> rounds = new ArrayList<>();
    private final AtomicInteger poison = new AtomicInteger();
    private final AtomicInteger requests = new AtomicInteger();
    private final AtomicInteger accepted = new AtomicInteger();

    Clients(Stack stack, Traffic traffic, String faultyItem, long seed) {
        this.stack = stack;
        this.shop = new Shop(stack);
        this.traffic = traffic;
        this.faultyItem = faultyItem;
        this.random = new Random(seed);
    }

    /** Spreads at least this many commands over the time. */
    void send(int commands, Duration time) {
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
    }

    @Override
    public void close() {
        thread.shutdownNow();
    }
}
