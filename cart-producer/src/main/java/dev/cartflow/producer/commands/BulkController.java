package dev.cartflow.producer.commands;

import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.Limits;
import dev.cartflow.producer.session.RequestContext;
import dev.cartflow.web.ApiException;
import dev.cartflow.web.Bodies;
import io.opentelemetry.api.baggage.Baggage;
import io.opentelemetry.context.Context;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.ExampleObject;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@Tag(name = "Commands")
class BulkController {
    /** Each slice is acknowledged before the next is sent, and has its own time limit. */
    private static final int SLICE = 2_000;

    /** Past this many commands, one trace is too large to read. */
    private static final int MAX_IN_ONE_TRACE = 100;

    private static final List<String> TRACE_HEADERS = List.of("traceparent", "b3", "X-B3-TraceId");
    private static final Duration WAIT_FOR_ROOM = Duration.ofSeconds(2);

    record Accepted(int accepted, String traceId) {}

    private final CommandTopic topic;
    private final Executor threads;

    /** Bytes of bulk bodies in memory. A bulkhead would count requests, which differ in size a millionfold. */
    private final Semaphore room = new Semaphore(3 * Limits.BULK_BYTES);

    private final Semaphore turnToWait = new Semaphore(1);

    BulkController(CommandTopic topic, @Qualifier("applicationTaskExecutor") Executor threads) {
        this.topic = topic;
        this.threads = threads;
    }

    @PostMapping(path = "/api/commands", produces = MediaType.APPLICATION_JSON_VALUE)
    @ResponseStatus(HttpStatus.ACCEPTED)
    @Operation(summary = "Send up to 10,000 whole commands, one per line")
    @RequestBody(
            required = true,
            content =
                    @Content(
                            mediaType = "application/x-ndjson",
                            schema = @Schema(type = "string"),
                            examples =
                                    @ExampleObject(
                                            "{\"commandId\":\"c-1\",\"cartId\":\"alice\",\"type\":\"CLEAR_CART\"}")))
    @ApiResponse(responseCode = "202", description = "Kafka has them all, in order")
    @ApiResponse(responseCode = "400", description = "None was published; errors lists the bad lines")
    @ApiResponse(responseCode = "503", description = "Some may have been published; send the same request again")
    CompletableFuture<Accepted> sendAll(HttpServletRequest request) throws IOException {
        AtomicInteger bytes = new AtomicInteger();
        try {
            byte[] body = Bodies.read(request, Limits.BULK_BYTES, "A bulk request", block -> takeRoom(block, bytes));
            List<Command> commands = CommandLines.read(
                    body, Bodies.type(request, MediaType.APPLICATION_NDJSON).getCharset());
            RequestContext origin = RequestContext.current();
            boolean oneTrace = commands.size() <= MAX_IN_ONE_TRACE
                    || TRACE_HEADERS.stream().anyMatch(name -> request.getHeader(name) != null);
            return publish(
                            commands,
                            oneTrace ? origin.trace() : Context.root().with(Baggage.fromContext(origin.trace())))
                    .thenApply(done -> new Accepted(commands.size(), origin.traceId()))
                    .whenComplete((accepted, failure) -> room.release(bytes.get()));
        } catch (IOException | RuntimeException refused) {
            room.release(bytes.get());
            throw refused;
        }
    }

    /** Permits are taken as bytes arrive, so a slow upload holds only what it has sent. {@code taken} is its total. */
    private void takeRoom(int bytes, AtomicInteger taken) {
        // Only one upload that already holds permits may wait for more, or uploads would block one another.
        boolean hasTheTurn = taken.get() > 0 && turnToWait.tryAcquire();
        long patience = taken.get() == 0 || hasTheTurn ? WAIT_FOR_ROOM.toMillis() : 0;
        try {
            if (room.tryAcquire(bytes, patience, TimeUnit.MILLISECONDS)) {
                taken.addAndGet(bytes);
                return;
            }
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
        } finally {
            if (hasTheTurn) {
                turnToWait.release();
            }
        }
        throw new ApiException(
                HttpStatus.SERVICE_UNAVAILABLE, "BULKHEAD_FULL", "Too many large bulk requests are under way");
    }

    /** Sending may block, so the next slice is never sent from Kafka's I/O thread. */
    private CompletableFuture<?> publish(List<Command> commands, Context trace) {
        if (commands.isEmpty()) {
            return CompletableFuture.completedFuture(0);
        }
        int size = Math.min(SLICE, commands.size());
        return topic.publishAll(commands.subList(0, size), trace)
                .thenComposeAsync(done -> publish(commands.subList(size, commands.size()), trace), threads);
    }
}
