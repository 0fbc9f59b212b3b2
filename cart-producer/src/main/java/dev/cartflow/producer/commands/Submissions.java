package dev.cartflow.producer.commands;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.producer.session.Origin;
import dev.cartflow.producer.session.Outcome;
import dev.cartflow.producer.session.SessionClient;
import dev.cartflow.producer.session.Wait;
import dev.cartflow.web.ApiException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The way of a single command: rate limit, topic and, if the caller waits, its outcome. */
@Component
class Submissions {
    private final CartRateLimit rateLimit;
    private final CommandTopic topic;
    private final SessionClient session;

    Submissions(CartRateLimit rateLimit, CommandTopic topic, SessionClient session) {
        this.rateLimit = rateLimit;
        this.topic = topic;
        this.session = session;
    }

    /** Call it on the request's thread. */
    Mono<Outcome> submit(Command command, @Nullable Wait wait) {
        rateLimit.check(command);
        Origin origin = Origin.current();
        Outcome pending = Outcome.pending(command, origin.traceId());
        Mono<Outcome> accepted = topic.publish(List.of(command), origin.trace()).thenReturn(pending);
        if (wait == null) {
            return accepted;
        }
        return accepted.publishOn(Schedulers.parallel()) // Off Kafka's one I/O thread.
                .flatMap(done -> session.await(command.cartId(), command.commandId(), wait, origin)
                        .filter(Outcome::known)
                        // Kafka has the command, so it will take effect. An error would tell the caller otherwise.
                        .onErrorComplete())
                .defaultIfEmpty(pending)
                .doOnNext(outcome -> refuseReusedKey(command, outcome));
    }

    /** The problem details of a rejected command. */
    static ApiException rejection(HttpStatus status, Outcome outcome) {
        Rejection reason = requireNonNull(outcome.reason());
        String detail =
                switch (reason) {
                    case OUT_OF_STOCK -> "There is not enough stock";
                    case UNKNOWN_ITEM -> "The stock has no such item";
                    case EMPTY_CART -> "The cart is empty";
                    case STALE_VERSION -> "The cart is not at the expectedVersion";
                    case LIMIT_EXCEEDED ->
                        "A line holds at most " + Limits.LINE_QUANTITY + " units, and a cart " + Limits.CART_LINES
                                + " lines";
                };
        return new ApiException(status, reason.name(), detail)
                .with("commandId", outcome.commandId())
                .with("cartId", outcome.cartId())
                .with("reason", reason)
                .with("version", requireNonNull(outcome.version()));
    }

    private static void refuseReusedKey(Command command, Outcome outcome) {
        if (outcome.belongsToOtherThan(command)) {
            throw new ApiException(
                            HttpStatus.UNPROCESSABLE_CONTENT,
                            "IDEMPOTENCY_KEY_REUSED",
                            "This cart has had a different command under this Idempotency-Key; this one has no effect")
                    .with("commandId", command.commandId())
                    .with("cartId", command.cartId());
        }
    }
}
