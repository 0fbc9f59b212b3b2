package dev.cartflow.producer.session;

import dev.cartflow.contracts.CartView;
import dev.cartflow.messaging.Tracing;
import dev.cartflow.producer.ProducerSettings;
import dev.cartflow.producer.Unavailable;
import dev.cartflow.web.ApiException;
import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.bulkhead.BulkheadConfig;
import io.github.resilience4j.bulkhead.BulkheadFullException;
import io.github.resilience4j.bulkhead.BulkheadRegistry;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import io.github.resilience4j.circuitbreaker.IllegalStateTransitionException;
import io.github.resilience4j.reactor.bulkhead.operator.BulkheadOperator;
import io.github.resilience4j.reactor.circuitbreaker.operator.CircuitBreakerOperator;
import io.github.resilience4j.reactor.retry.RetryOperator;
import io.github.resilience4j.reactor.timelimiter.TimeLimiterOperator;
import io.github.resilience4j.retry.Retry;
import io.github.resilience4j.retry.RetryRegistry;
import io.github.resilience4j.timelimiter.TimeLimiter;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.api.trace.propagation.W3CTraceContextPropagator;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import org.springframework.web.reactive.function.client.WebClientResponseException;
import reactor.core.publisher.Mono;

/** Guarded calls to session-consumer. None holds a thread, and each fails only with an {@link ApiException}. */
@Component
public class SessionClient {
    private static final String INSTANCE = "session";

    /** How long after a wait is over its answer may take to arrive. */
    private static final Duration GRACE = Duration.ofSeconds(1);

    private final SessionApi api;
    private final Tracer tracer;
    private final Retry retry;
    private final CircuitBreaker breaker;
    private final TimeLimiter timeLimiter;
    private final Bulkhead reads;
    private final Bulkhead waits;

    SessionClient(
            SessionApi api,
            Tracing tracing,
            ProducerSettings settings,
            RetryRegistry retries,
            CircuitBreakerRegistry breakers,
            TimeLimiterRegistry timeLimiters,
            BulkheadRegistry bulkheads) {
        this.api = api;
        this.tracer = tracing.tracer();
        this.retry = retries.retry(INSTANCE);
        this.breaker = breakers.circuitBreaker(INSTANCE);
        this.timeLimiter = timeLimiters.timeLimiter(INSTANCE);
        this.reads = bulkheads.bulkhead(INSTANCE);
        this.waits = bulkheads.bulkhead(
                "waits",
                BulkheadConfig.custom().maxConcurrentCalls(settings.waitLimit()).build());
    }

    Mono<CartView> cart(String cartId, Origin origin) {
        return read(attempt("read cart", origin, headers -> api.cart(cartId, headers)));
    }

    Mono<Outcome> outcome(String cartId, String commandId, Origin origin) {
        return read(attempt("read outcome", origin, headers -> api.outcome(cartId, commandId, 0, headers)));
    }

    Mono<SessionApi.Outcomes> outcomes(List<SessionApi.Lookup> lookups, Origin origin) {
        return read(attempt("read outcomes", origin, headers -> api.outcomes(lookups, headers)));
    }

    /**
     * A wait is slow on purpose and lasts as long as its caller chose. So it stays out of the breaker and the bulkhead
     * of the reads, which it would open and fill. With no room to wait, it is one read.
     */
    public Mono<Outcome> await(String cartId, String commandId, Wait wait, Origin origin) {
        return attempt("await outcome", origin, headers -> {
                    Duration left = wait.left();
                    return api.outcome(cartId, commandId, left.toMillis(), headers)
                            .timeout(left.plus(GRACE));
                })
                .doOnNext(answered -> letReadsTryAgain())
                .transformDeferred(RetryOperator.of(retry))
                .transformDeferred(BulkheadOperator.of(waits))
                .onErrorResume(BulkheadFullException.class, full -> outcome(cartId, commandId, origin))
                .onErrorMap(SessionClient::explain);
    }

    /** A caller who has just been given an outcome will read the cart next, and should not find the breaker open. */
    private void letReadsTryAgain() {
        try {
            if (breaker.getState() == CircuitBreaker.State.OPEN) {
                breaker.transitionToHalfOpenState();
            }
        } catch (IllegalStateTransitionException closedMeanwhile) {
            // Reads already pass.
        }
    }

    /** From the outside in: retry, breaker, time limit, bulkhead. A time-out closes the connection. */
    private <T> Mono<T> read(Mono<T> attempt) {
        return attempt.transformDeferred(BulkheadOperator.of(reads))
                .transformDeferred(TimeLimiterOperator.of(timeLimiter))
                .transformDeferred(CircuitBreakerOperator.of(breaker))
                .transformDeferred(RetryOperator.of(retry))
                .onErrorMap(SessionClient::explain);
    }

    private <T> Mono<T> attempt(String name, Origin origin, Function<Map<String, String>, Mono<T>> call) {
        return Mono.defer(() -> {
            Span span = tracer.spanBuilder(name)
                    .setParent(origin.trace())
                    .setSpanKind(SpanKind.CLIENT)
                    .setAttribute("peer.service", "session-consumer")
                    .startSpan();
            Map<String, String> headers = new HashMap<>(4);
            W3CTraceContextPropagator.getInstance()
                    .inject(origin.trace().with(span), headers, (unused, key, value) -> headers.put(key, value));
            if (origin.authorization() != null) {
                headers.put(HttpHeaders.AUTHORIZATION, origin.authorization());
            }
            return call.apply(headers)
                    .single()
                    .doOnError(failure -> span.setStatus(StatusCode.ERROR, failure.toString()))
                    .doOnCancel(() -> span.setStatus(StatusCode.ERROR, "Given up"))
                    .doFinally(signal -> span.end())
                    .onErrorMap(WebClientResponseException.class, SessionClient::classify);
        });
    }

    /** The retry and the breaker go by the type of a failure. */
    private static Throwable classify(WebClientResponseException answer) {
        int status = answer.getStatusCode().value();
        if (status == HttpStatus.GATEWAY_TIMEOUT.value()) {
            return new TimeoutException(answer.getMessage());
        }
        return answer.getStatusCode().is4xxClientError()
                ? new ApiException(
                        HttpStatus.BAD_GATEWAY,
                        "SESSION_REFUSED",
                        "session-consumer answered " + status
                                + "; check that both services have the same access settings",
                        answer)
                : answer;
    }

    private static ApiException explain(Throwable failure) {
        if (failure instanceof ApiException problem) {
            return problem;
        }
        return failure instanceof TimeoutException
                ? new ApiException(
                        HttpStatus.GATEWAY_TIMEOUT, "TIMEOUT", "session-consumer did not answer in time", failure)
                : Unavailable.because("session-consumer", failure);
    }
}
