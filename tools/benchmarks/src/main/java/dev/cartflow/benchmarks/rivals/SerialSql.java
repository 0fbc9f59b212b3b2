package dev.cartflow.benchmarks.rivals;

import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.springframework.context.ApplicationContext;

/** Cartflow's SQL and rules in a serial poll loop. It has no resilience or tracing, and publishes nothing. */
public record SerialSql(ApplicationContext context) implements Rival {
    private static final String TRACE_ID = "0".repeat(32);

    /** It has one thread, as Cartflow's worker is one. */
    @Override
    public Running start(int threads) {
        Clients clients = new Clients(context);
        SetStore store = new SetStore(context);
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
                                store.decide(commands, i -> TRACE_ID);
                                consumer.commitAsync();
                            }
                        }
                    }
                },
                task -> new Thread(task, "serial-sql").start());
        return () -> {
            stopped.set(true);
            loop.join();
        };
    }
}
