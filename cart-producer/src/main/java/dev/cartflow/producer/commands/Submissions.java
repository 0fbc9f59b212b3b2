package dev.cartflow.producer.commands;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.contracts.ReplyTo;
import dev.cartflow.producer.Admission;
import dev.cartflow.producer.session.OutcomeResponse;
import dev.cartflow.producer.session.RequestContext;
import dev.cartflow.producer.session.Wait;
import dev.cartflow.producer.session.Waits;
import dev.cartflow.web.ApiException;
import dev.cartflow.web.Caller;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;

/** Takes a single command through the rate limit to the topic and, if the caller waits, to its outcome. */
@Component
class Submissions {
    private final CartRateLimit rateLimit;
    private final MergeRateLimit mergeRateLimit;
    private final CommandTopic topic;
    private final Waits waits;
    private final Admission admission;

    Submissions(
            CartRateLimit rateLimit,
            MergeRateLimit mergeRateLimit,
            CommandTopic topic,
            Waits waits,
            Admission admission) {
        this.rateLimit = rateLimit;
        this.mergeRateLimit = mergeRateLimit;
        this.topic = topic;
        this.waits = waits;
        this.admission = admission;
    }

    /** Call it on the request's thread. */
    CompletableFuture<OutcomeResponse> submit(Command command, @Nullable Wait wait, HttpServletRequest request) {
        rateLimit.check(command, !Caller.reachesEveryCart());
        try {
            admission.admit(request);
        } catch (ApiException full) {
            throw full.with("commandId", command.commandId()).with("cartId", command.cartId());
        }
        RequestContext origin = RequestContext.current();
        if (command.action() instanceof Action.MergeCart merge) {
            RequestContext reader = ShopperRights.readerOfOtherCart(origin, request.getHeader(Caller.FROM_TOKEN));
            return mergeRateLimit
                    .check(command, merge.fromCartId(), reader)
                    .thenCompose(allowed -> publish(command, wait, origin));
        }
        return publish(command, wait, origin);
    }

    private CompletableFuture<OutcomeResponse> publish(Command command, @Nullable Wait wait, RequestContext origin) {
        CompletableFuture<Boolean> answered = new CompletableFuture<>();
        Function<@Nullable ReplyTo, CompletableFuture<?>> publish =
                replyTo -> topic.publish(command, replyTo, origin.trace(), answered);
        CompletableFuture<Optional<OutcomeResponse>> known = wait == null
                ? publish.apply(null).thenApply(done -> Optional.empty())
                : waits.publishAndAwait(command, wait, origin, publish);
        return known.whenComplete((outcome, failure) -> answered.complete(true)).thenApply(outcome -> {
            outcome.ifPresent(found -> refuseReusedKey(command, found));
            return outcome.orElseGet(() -> OutcomeResponse.pending(command, origin.traceId()));
        });
    }

    /** The problem details of a rejected command. */
    static ApiException rejection(HttpStatus status, OutcomeResponse outcome) {
        Rejection reason = requireNonNull(outcome.reason());
        String detail =
                switch (reason) {
                    case OUT_OF_STOCK -> "There is not enough stock";
                    case UNKNOWN_ITEM -> "The stock has no such item";
                    case EMPTY_CART -> "The cart is empty";
                    case STALE_VERSION -> "The cart is not at the expectedVersion";
                    case NOT_FOR_SALE -> "The item is not for sale";
                    case LIMIT_EXCEEDED ->
                        CommandType.CANCEL_LINES.name().equals(outcome.type())
                                ? "The order has fewer units than the command cancels"
                                : "The cart would exceed the item's cap, or " + Limits.CART_LINES + " lines";
                    case UNKNOWN_ORDER -> "The cart has no such order";
                    case ORDER_CANCELLED -> "The order is cancelled";
                    case ORDER_CONFIRMED -> "The order is confirmed, and this cancellation is only for a pending one";
                    case CART_BLOCKED -> "The cart to merge from is blocked by a dead letter";
                };
        ApiException problem = new ApiException(status, reason.name(), detail)
                .with("commandId", outcome.commandId())
                .with("cartId", outcome.cartId())
                .with("reason", reason)
                .with("version", requireNonNull(outcome.version()));
        return outcome.problems() == null ? problem : problem.with("problems", outcome.problems());
    }

    private static void refuseReusedKey(Command command, OutcomeResponse outcome) {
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
