package dev.cartflow.inventory.upkeep;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.messaging.Publisher;
import dev.cartflow.messaging.TopicSettings;
import dev.cartflow.web.ApiException;
import io.opentelemetry.context.Context;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;

/** Sends upkeep to a cart's own partition, so that a cart has one writer and one code path. */
@Component
class UpkeepCommands {
    private static final long ACK_SECONDS = 10;

    private final Publisher publisher;
    private final String topic;

    UpkeepCommands(Publisher publisher, TopicSettings topics) {
        this.publisher = publisher;
        this.topic = topics.commands();
    }

    /** Returns once Kafka has every command. */
    void send(List<Command> commands) {
        List<CompletableFuture<RecordMetadata>> sent = new ArrayList<>();
        try {
            for (Command command : commands) {
                CompletableFuture<RecordMetadata> result = publisher.send(
                        new ProducerRecord<>(topic, command.cartId().getBytes(UTF_8), CommandCodec.encode(command)),
                        Context.root());
                if (result.isCompletedExceptionally()) {
                    result.get();
                }
                sent.add(result);
            }
            CompletableFuture.allOf(sent.toArray(CompletableFuture<?>[]::new)).get(ACK_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw unavailable(e);
        } catch (ExecutionException | TimeoutException e) {
            throw unavailable(e);
        }
    }

    private static ApiException unavailable(Exception cause) {
        return new ApiException(
                HttpStatus.SERVICE_UNAVAILABLE, "KAFKA_UNAVAILABLE", "Kafka did not take the commands", cause);
    }
}
