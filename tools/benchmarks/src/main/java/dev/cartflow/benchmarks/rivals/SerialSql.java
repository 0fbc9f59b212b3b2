package dev.cartflow.benchmarks.rivals;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.contracts.EventCodec;
import dev.cartflow.contracts.Line;
import dev.cartflow.inventory.batch.BatchStore;
import dev.cartflow.inventory.batch.CommandKey;
import dev.cartflow.inventory.batch.WorkingSet;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.commands.Events;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.sql.DataSource;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;

/** A bare poll loop around Cartflow's SQL. It has no resilience, tracing or rules, and publishes nothing. */
public record Floor(ApplicationContext context) implements Rival {
    /** Stands in for every event, so that the rows are as large as Cartflow's. */
    private static final byte[] EVENT = EventCodec.encode(new Events(Instant.ofEpochMilli(1))
            .decided(
                    new Command("c-10000", "cart-1000", new Action.AddItem("item-100", 1)),
                    Cart.empty("cart-1000"),
                    add(null, "item-100", 1),
                    "0".repeat(32)));

    /** It has one thread, as Cartflow's worker is one. */
    @Override
    public Runnable start(int threads, int lingerMillis) {
        Clients clients = new Clients(context);
        BatchStore store = new BatchStore(context.getBean(DataSource.class), Duration.ofMinutes(1));
        Map<TopicPartition, Long> ends = clients.ends(clients.topics().commands());
        AtomicBoolean stopped = new AtomicBoolean();
        CompletableFuture<Void> loop = CompletableFuture.runAsync(
                () -> {
                    try (KafkaConsumer<byte[], byte[]> consumer = new KafkaConsumer<>(clients.consumer())) {
                        consumer.assign(ends.keySet());
                        ends.forEach(consumer::seek);
                        while (!stopped.get()) {
                            List<Command> commands = new ArrayList<>();
                            consumer.poll(Duration.ofMillis(100))
                                    .forEach(record -> commands.add(CommandCodec.decode(record.value())));
                            if (!commands.isEmpty()) {
                                store.transact(commands, set -> write(commands, set));
                                consumer.commitAsync();
                            }
                        }
                    }
                },
                task -> new Thread(task, "floor").start());
        return () -> {
            stopped.set(true);
            loop.join();
        };
    }

    private static WorkingSet write(List<Command> commands, WorkingSet set) {
        Instant now = Instant.now();
        for (Command command : commands) {
            Action.AddItem add = (Action.AddItem) command.action();
            Cart cart = set.cart(command.cartId());
            set.apply(cart, add(cart.line(add.itemId()), add.itemId(), add.quantity()), now);
            set.recordOutcome(CommandKey.of(command), EVENT);
        }
        return set;
    }

    private static Decision.Changed add(@Nullable Line line, String itemId, int quantity) {
        Line raised = new Line(itemId, quantity + (line == null ? 0 : line.quantity()), true);
        return new Decision.Changed(List.of(raised), false, List.of(new Decision.StockMove(itemId, quantity, 0)), true);
    }
}
