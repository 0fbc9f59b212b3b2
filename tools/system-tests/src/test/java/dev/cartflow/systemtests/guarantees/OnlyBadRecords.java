package dev.cartflow.systemtests.guarantees;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Event;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** A dead letter is poison, too new, or a record that the test made fail. No outage makes one. */
final class OnlyBadRecords implements Checker {
    @Override
    public void check(History history, Stores stores, Consumer<String> breach) {
        for (ConsumerRecord<byte[], byte[]> letter : history.deadLetters()) {
            Optional<Boolean> deserved = letter.topic().equals(Kafka.COMMANDS_DLT)
                    ? CartCommand.parse(letter.value()).map(history::mayFail)
                    : Event.parse(letter.value()).map(history::mayFail);
            if (!deserved.orElse(true)) {
                breach.accept("a good record is in " + letter.topic() + ": " + new String(letter.value(), UTF_8)
                        + ", for " + Kafka.header(letter, "kafka_dlt-exception-message"));
            }
        }
    }
}
