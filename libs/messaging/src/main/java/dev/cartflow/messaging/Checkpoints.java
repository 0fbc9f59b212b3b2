package dev.cartflow.messaging;

import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/** Keeps the consumer's position in its store, so that the consumer can read again what the store has lost. */
public interface Checkpoints {
    /**
     * The checkpoint should stand at {@code from}, and every record below {@code to} is now done.
     *
     * @param first whether the consumer is about to start at {@code from}, and so has written nothing that could be lost
     */
    record Advance(TopicPartition partition, long from, long to, boolean first) {}

    /**
     * Moves each checkpoint, unless the store has lost writes. Called about once a second, and before the first work
     * on a partition.
     *
     * @return for each partition with a loss, its checkpoint; the consumer reads again from there
     */
    Map<TopicPartition, Long> save(List<Advance> advances);
}
