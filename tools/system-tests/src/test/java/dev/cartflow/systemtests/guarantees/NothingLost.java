package dev.cartflow.systemtests.guarantees;

import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.model.CartCommand;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.Header;
import org.jspecify.annotations.Nullable;

/** Every accepted command ends applied, rejected or discarded, or waits visibly. Poison is kept byte for byte, or marked as cut. */
final class NothingLost implements Checker {
    @Override
    public void check(History history, Stores stores, Consumer<String> breach) {
        for (CartCommand command : history.acknowledged()) {
            if (!history.commands(command.cartId()).containsKey(command.commandId())) {
                breach.accept("acknowledged, but not on the topic: " + command.json());
            }
        }
        Map<String, ConsumerRecord<byte[], byte[]>> lettersBySource = new HashMap<>();
        Set<List<String>> deadLettered = new HashSet<>();
        for (ConsumerRecord<byte[], byte[]> letter : history.deadLetters()) {
            lettersBySource.put(source(letter), letter);
            CartCommand.parse(letter.value())
                    .ifPresent(command -> deadLettered.add(List.of(command.cartId(), command.commandId())));
        }
        for (ConsumerRecord<byte[], byte[]> poison : history.poison()) {
            String position = poison.topic() + "-" + poison.partition() + "@" + poison.offset();
            ConsumerRecord<byte[], byte[]> letter = lettersBySource.get(position);
            if (letter == null) {
                breach.accept("the poison at " + position + " has no dead letter");
            } else if (!keeps(letter, poison.value()) || !Arrays.equals(letter.key(), poison.key())) {
                breach.accept("the dead letter of " + position + " has other bytes");
            }
        }
        for (String cartId : history.cartIds()) {
            checkWaiting(cartId, history, stores.blocked().get(cartId), deadLettered, breach);
        }
    }

    private static boolean keeps(ConsumerRecord<byte[], byte[]> letter, byte @Nullable [] value) {
        if (value == null || !Kafka.header(letter, "cartflow-cut-size").equals(Integer.toString(value.length))) {
            return Arrays.equals(letter.value(), value);
        }
        return Arrays.equals(letter.value(), Arrays.copyOf(value, letter.value().length));
    }

    private static void checkWaiting(
            String cartId,
            History history,
            Stores.@Nullable Block block,
            Set<List<String>> deadLettered,
            Consumer<String> breach) {
        Set<String> waiting = new LinkedHashSet<>(history.commands(cartId).keySet());
        waiting.removeAll(history.outcomes(cartId).keySet());
        if (block == null) {
            waiting.forEach(id -> breach.accept(cartId + "/" + id + " has no outcome, and its cart is not blocked"));
            return;
        }
        if (!waiting.contains(block.commandId()) || block.parked() != waiting.size() - 1) {
            breach.accept(cartId + " shows " + block + ", but these wait: " + waiting);
        }
        if (!deadLettered.contains(List.of(cartId, block.commandId()))) {
            breach.accept(cartId + " is blocked by " + block.commandId() + ", which has no dead letter");
        }
        history.events(cartId).forEach(event -> waiting.remove(event.commandId()));
        waiting.forEach(id -> breach.accept(cartId + "/" + id + " waits, but no event says so"));
    }

    private static String source(ConsumerRecord<byte[], byte[]> letter) {
        Header partition = letter.headers().lastHeader("kafka_dlt-original-partition");
        Header offset = letter.headers().lastHeader("kafka_dlt-original-offset");
        boolean readable = partition != null
                && offset != null
                && partition.value() != null
                && offset.value() != null
                && partition.value().length == Integer.BYTES
                && offset.value().length == Long.BYTES;
        return readable
                ? Kafka.header(letter, "kafka_dlt-original-topic") + "-"
                        + ByteBuffer.wrap(partition.value()).getInt() + "@"
                        + ByteBuffer.wrap(offset.value()).getLong()
                : "";
    }
}
