package dev.cartflow.messaging;

import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.bulkhead.BulkheadFullException;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.ratelimiter.RateLimiter;
import io.github.resilience4j.timelimiter.TimeLimiter;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * One attempt at the store: CircuitBreaker, RateLimiter, TimeLimiter, Bulkhead, work. The Retry around it is the
 * worker's, because a record that waits for its next attempt must not hold up the others.
 */
final class Guard {
    sealed interface Result<V> {}

    record Done<V>(V value) implements Result<V> {}

    /** The work failed although the canary succeeded. This is no failure of the store. */
    record Fault<V>(Throwable error) implements Result<V> {}

    record Outage<V>(Throwable error) implements Result<V> {}

    /** The work was not tried. */
    record Refused<V>(boolean byBreaker) implements Result<V> {}

    private final BatchHandler<?> handler;
    private final CircuitBreaker breaker;
    private final RateLimiter rateLimiter;
    private final TimeLimiter timeLimiter;
    private final Bulkhead bulkhead;
    private final ExecutorService threads;

    Guard(
            BatchHandler<?> handler,
            CircuitBreaker breaker,
            RateLimiter rateLimiter,
            TimeLimiter timeLimiter,
            Bulkhead bulkhead) {
        this.handler = handler;
        this.breaker = breaker;
        this.rateLimiter = rateLimiter;
        this.timeLimiter = timeLimiter;
        this.bulkhead = bulkhead;
        CustomizableThreadFactory factory = new CustomizableThreadFactory(breaker.getName() + "-store-");
        factory.setDaemon(true);
        this.threads = Executors.newCachedThreadPool(factory);
    }

    boolean isOpen() {
        CircuitBreaker.State state = breaker.getState();
        return state == CircuitBreaker.State.OPEN || state == CircuitBreaker.State.FORCED_OPEN;
    }

    boolean needsProbe() {
        CircuitBreaker.State state = breaker.getState();
        return state == CircuitBreaker.State.OPEN || state == CircuitBreaker.State.HALF_OPEN;
    }

    /** The most records that the rate limit lets through at once. */
    int maxPermits() {
        return rateLimiter.getRateLimiterConfig().getLimitForPeriod();
    }

    /**
     * @param records the permits to take from the rate limiter
     * @param blamable whether a failure can be a record's fault; if not, it is always an outage
     */
    <V> Result<V> call(int records, boolean blamable, Callable<V> work) throws InterruptedException {
        if (!breaker.tryAcquirePermission()) {
            return new Refused<>(true);
        }
        if (records > 0 && !rateLimiter.acquirePermission(records)) {
            breaker.releasePermission();
            return new Refused<>(false);
        }
        long start = System.nanoTime();
        try {
            Callable<Result<V>> judged = Bulkhead.decorateCallable(bulkhead, () -> judge(blamable, work));
            Result<V> result = timeLimiter.executeFutureSupplier(() -> threads.submit(judged));
            breaker.onSuccess(System.nanoTime() - start, TimeUnit.NANOSECONDS);
            return result;
        } catch (InterruptedException e) {
            breaker.releasePermission();
            throw e;
        } catch (BulkheadFullException e) {
            breaker.releasePermission();
            return new Refused<>(false);
        } catch (Exception | Error e) {
            breaker.onError(System.nanoTime() - start, TimeUnit.NANOSECONDS, e);
            return new Outage<>(e);
        }
    }

    private <V> Result<V> judge(boolean blamable, Callable<V> work) throws Exception {
        try {
            return new Done<>(work.call());
        } catch (Exception | StackOverflowError | AssertionError e) {
            if (!blamable || Thread.currentThread().isInterrupted() || handler.isOutage(e)) {
                throw e;
            }
            handler.canary();
            return new Fault<>(e);
        }
    }

    void close() {
        threads.shutdownNow();
    }
}
