package dev.cartflow.producer.commands;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.messaging.Publisher;
import dev.cartflow.messaging.TopicSettings;
import dev.cartflow.producer.Unavailable;
import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.bulkhead.BulkheadRegistry;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import io.github.resilience4j.reactor.bulkhead.operator.BulkheadOperator;
import io.github.resilience4j.reactor.circuitbreaker.operator.CircuitBreakerOperator;
import io.github.resilience4j.reactor.timelimiter.TimeLimiterOperator;
import io.github.resilience4j.timelimiter.TimeLimiter;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.opentelemetry.context.Context;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Puts commands on the topic, behind the breaker, time limit and bulkhead named {@code kafka}. There is no retry here:
 * Kafka's idempotent producer retries by itself, and only it can do so without changing the order.
 */
@Component
class CommandTopic {
    static final String INSTANCE = "kafka";

    private final Publisher publisher;
    private final String topic;
    private final CircuitBreaker breaker;
    private final TimeLimiter timeLimiter;
    private final Bulkhead bulkhead;
    private final Counter accepted;

    CommandTopic(
            Publisher publisher,
            TopicSettings topics,
            CircuitBreakerRegistry breakers,
            TimeLimiterRegistry timeLimiters,
            BulkheadRegistry bulkheads,
            MeterRegistry meters) {
        this.publisher = publisher;
        this.topic = topics.commands();
        this.breaker = breakers.circuitBreaker(INSTANCE);
        this.timeLimiter = timeLimiters.timeLimiter(INSTANCE);
        this.bulkhead = bulkheads.bulkhead(INSTANCE);
        this.accepted = Counter.builder("cartflow.commands.accepted")
                .description("Commands that Kafka has acknowledged")
                .register(meters);
    }

    /**
     * Sends the commands in order, and completes once Kafka has acknowledged them all. It fails with a 503 that names
     * the first. The subscriber's thread may block for {@code max.block.ms}; completion comes on Kafka's I/O thread.
     */
    Mono<Void> publish(List<Command> commands, Context trace) {
        return Mono.fromFuture(() -> send(commands, trace), true)
                .transformDeferred(BulkheadOperator.of(bulkhead))
                .transformDeferred(TimeLimiterOperator.of(timeLimiter))
                .transformDeferred(CircuitBreakerOperator.of(breaker))
                .doOnSuccess(done -> accepted.increment(commands.size()))
                .onErrorMap(failure -> Unavailable.because("Kafka", failure)
                        .with("commandId", commands.get(0).commandId())
                        .with("cartId", commands.get(0).cartId()));
    }

    private CompletableFuture<Void> send(List<Command> commands, Context trace) {
        List<CompletableFuture<?>> sent = new ArrayList<>(commands.size());
        for (Command command : commands) {
            CompletableFuture<RecordMetadata> acknowledged = publisher.send(
                    new ProducerRecord<>(topic, command.cartId().getBytes(UTF_8), CommandCodec.encode(command)), trace);
            sent.add(acknowledged);
            if (acknowledged.isCompletedExceptionally()) {
                break; // The rest would each block in turn, or overtake this one.
            }
        }
        return CompletableFuture.allOf(sent.toArray(CompletableFuture<?>[]::new));
    }
}
