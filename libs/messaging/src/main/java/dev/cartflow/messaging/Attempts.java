package dev.cartflow.messaging;

import io.github.resilience4j.retry.Retry;
import io.opentelemetry.api.trace.SpanKind;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Calls the store through the guard, waits out refusals and outages, and shows each attempt in the records' traces. */
final class Attempts {
    private static final Logger log = LoggerFactory.getLogger(Attempts.class);
    private static final long REFUSED_WAIT_MILLIS = 50;

    /** An outage fails whole batches; this many of their unsampled traces get its span, to spare the collector. */
    private static final int UNSAMPLED_FAILURE_SPANS = 200;

    private final Guard guard;
    private final Retry retry;
    private final Tracing tracing;
    private final String store;
    private Retry.AsyncContext<Object> round;
    private int failures;

    Attempts(Lane.Parts<?> parts) {
        this.guard = parts.guard();
        this.retry = parts.retry();
        this.tracing = parts.tracing();
        this.store = parts.handler().store();
        this.round = retry.asyncContext();
    }

    /** Whether the last call that reached the store met an outage. */
    boolean inOutage() {
        return failures > 0;
    }

    /** Work that no record can be blamed for. Returns null, after the back-off, if it has to be tried again. */
    <V> @Nullable V upkeep(Callable<V> work) throws InterruptedException {
        return call(List.of(), false, work) instanceof Guard.Done<V> done ? done.value() : null;
    }

    <V> Guard.Result<V> call(List<? extends Delivery<?>> batch, boolean blamable, Callable<V> work)
            throws InterruptedException {
        Instant start = Instant.now();
        Guard.Result<V> result = guard.call(batch.size(), blamable, work);
        if (result instanceof Guard.Refused<V> refused) {
            if (refused.byBreaker()) {
                traceRefusal(batch, start);
            }
            Thread.sleep(REFUSED_WAIT_MILLIS);
        } else if (result instanceof Guard.Outage<V> outage) {
            backOff(batch, outage.error(), start);
        } else {
            if (result instanceof Guard.Done<V>) {
                traceStore(batch, start);
            }
            recovered(!batch.isEmpty() && result instanceof Guard.Done<V>);
        }
        return result;
    }

    void traceFault(Delivery<?> delivery, int attempt, Throwable error, Instant start) {
        traceFailure(
                List.of(delivery), "attempt " + attempt, error.getClass().getName(), LogText.rootCause(error), start);
    }

    private void backOff(List<? extends Delivery<?>> batch, Throwable error, Instant start)
            throws InterruptedException {
        failures++;
        String cause = LogText.rootCause(error);
        log.warn("Attempt {} at {} failed, and {} records wait: {}", failures, store, batch.size(), cause);
        batch.forEach(delivery -> delivery.refusalTraced = false);
        traceFailure(batch, "attempt " + failures, error.getClass().getName(), cause, start);
        long delayMillis = round.onError(error);
        if (delayMillis < 0) {
            // An outage never uses up a record's attempts: a new round starts, until the breaker opens.
            round = retry.asyncContext();
        }
        if (!guard.isOpen()) {
            Thread.sleep(Math.max(delayMillis, REFUSED_WAIT_MILLIS));
        }
    }

    private void recovered(boolean didRecords) {
        if (failures > 0) {
            log.info("{} works again, after {} failed attempts", store, failures);
        }
        if (failures > 0 || didRecords) {
            round.onComplete();
            round = retry.asyncContext();
        }
        failures = 0;
    }

    private void traceRefusal(List<? extends Delivery<?>> batch, Instant start) {
        List<? extends Delivery<?>> untraced =
                batch.stream().filter(delivery -> !delivery.refusalTraced).toList();
        untraced.forEach(delivery -> delivery.refusalTraced = true);
        traceFailure(
                untraced, "circuit breaker open", "CallNotPermittedException", "The circuit breaker is OPEN", start);
    }

    private void traceFailure(
            List<? extends Delivery<?>> batch, String name, String type, String message, Instant start) {
        int unsampled = 0;
        for (Delivery<?> delivery : batch) {
            if (delivery.span().isRecording() || unsampled++ < UNSAMPLED_FAILURE_SPANS) {
                tracing.failureSpan(delivery.context(), name, type, message, start)
                        .end(Instant.now());
            }
        }
    }

    private void traceStore(List<? extends Delivery<?>> batch, Instant start) {
        Instant end = Instant.now();
        for (Delivery<?> delivery : batch) {
            if (delivery.span().isRecording()) {
                tracing.tracer()
                        .spanBuilder(store)
                        .setParent(delivery.context())
                        .setSpanKind(SpanKind.CLIENT)
                        .setStartTimestamp(start)
                        .setAttribute("db.system.name", store)
                        .setAttribute("peer.service", store)
                        .setAttribute("messaging.batch.message_count", batch.size())
                        .startSpan()
                        .end(end);
            }
        }
    }
}
