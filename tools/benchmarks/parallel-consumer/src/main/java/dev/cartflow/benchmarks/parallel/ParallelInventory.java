package dev.cartflow.benchmarks.parallel;

import dev.cartflow.benchmarks.rivals.Clients;
import dev.cartflow.benchmarks.rivals.RecordWork;
import dev.cartflow.benchmarks.rivals.Rival;
import dev.cartflow.cli.servers.Processes;
import io.confluent.parallelconsumer.ParallelConsumerOptions;
import io.confluent.parallelconsumer.ParallelStreamProcessor;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.springframework.context.ApplicationContext;

/**
 * The textbook's transaction on Parallel Consumer's pool, in key order. No worker waits for its event, which is
 * quicker than the library's own {@code pollAndProduce}, and could lose an event in a crash.
 */
public record ParallelInventory(ApplicationContext context) implements Rival {
    @Override
    public Running start(int threads) {
        Clients clients = new Clients(context);
        RecordWork work = new RecordWork(clients);
        String commands = clients.topics().commands();
        ParallelStreamProcessor<String, byte[]> processor =
                ParallelStreamProcessor.createEosStreamProcessor(ParallelConsumerOptions.<String, byte[]>builder()
                        .consumer(new KafkaConsumer<>(
                                clients.consumer(), new StringDeserializer(), new ByteArrayDeserializer()))
                        .ordering(ParallelConsumerOptions.ProcessingOrder.KEY)
                        .maxConcurrency(threads)
                        // Its check that auto-commit is off reads a private field of older Kafka clients.
                        .ignoreReflectiveAccessExceptionsForAutoCommitDisabledCheck(true)
                        .build());
        AtomicBoolean assigned = new AtomicBoolean();
        processor.subscribe(List.of(commands), new ConsumerRebalanceListener() {
            @Override
            public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
                assigned.set(!partitions.isEmpty());
            }

            @Override
            public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
                assigned.set(false);
            }
        });
        processor.poll(poll -> work.process(poll.getSingleConsumerRecord()));
        if (!Processes.await(assigned::get, Duration.ofMinutes(1))) {
            throw new IllegalStateException("Parallel Consumer did not get its partitions");
        }
        return () -> {
            processor.closeDrainFirst();
            work.close();
        };
    }
}
