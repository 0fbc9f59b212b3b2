package dev.cartflow.producer.commands;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.Line;
import dev.cartflow.producer.session.RequestContext;
import dev.cartflow.producer.session.SessionClient;
import io.github.resilience4j.ratelimiter.RateLimiterConfig;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.stereotype.Component;

/**
 * Limits merges by the lines that they move, since repeated merges make inventory-consumer rewrite whole carts. A
 * merge's cost is charged to both carts as a debt of time, so moving the lines to a new cart does not avoid the limit.
 */
@Component
class MergeRateLimit {
    private static final int MAX_CARTS = 20_000;
    private static final Duration LOOKUP_LIMIT = Duration.ofSeconds(1);

    /** How long the read model may take to show a merge. */
    private static final Duration REMEMBER = Duration.ofSeconds(10);

    /** @param mergedLines what recent merges have brought in, which the read model may not show yet */
    private record Load(long paidAtNanos, int mergedLines) {}

    private final CartRateLimit commands;
    private final SessionClient session;
    private final Executor threads;
    private final long periodNanos;
    private final long linesPerPeriod;
    private final Cache<String, Load> loads;

    MergeRateLimit(
            CartRateLimit commands, SessionClient session, @Qualifier("applicationTaskExecutor") Executor threads) {
        RateLimiterConfig config = commands.config();
        this.commands = commands;
        this.session = session;
        this.threads = threads;
        this.periodNanos = config.getLimitRefreshPeriod().toNanos();
        this.linesPerPeriod = (long) config.getLimitForPeriod() * CartRateLimit.LINES_PER_COMMAND;
        this.loads = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumSize(MAX_CARTS)
                .expireAfterWrite(REMEMBER.plusNanos(periodNanos + cost(Limits.CART_LINES)))
                .build();
    }

    /**
     * Fails with a 429, or completes on a thread that may block. A cart whose size cannot be read counts as full.
     *
     * @param reader a context whose token may read {@code fromCartId}
     */
    CompletableFuture<?> check(Command merge, String fromCartId, RequestContext reader) {
        requireCredit(merge, fromCartId);
        return session.cart(fromCartId, reader)
                .handle((cart, failure) ->
                        failure == null && cart.stale() == null ? Line.size(cart.lines()) : Limits.CART_LINES)
                .completeOnTimeout(Limits.CART_LINES, LOOKUP_LIMIT.toMillis(), TimeUnit.MILLISECONDS)
                .thenAcceptAsync(lines -> charge(merge, fromCartId, lines), threads);
    }

    private synchronized void charge(Command merge, String fromCartId, int linesRead) {
        long debt = requireCredit(merge, fromCartId);
        int lines = Math.max(linesRead, load(fromCartId).mergedLines());
        long paidAt = System.nanoTime() + debt + cost(lines);
        int merged = Math.min(Limits.CART_LINES, load(merge.cartId()).mergedLines() + lines);
        loads.put(merge.cartId(), new Load(paidAt, merged));
        loads.put(fromCartId, new Load(paidAt, 0));
    }

    /** Returns the greater debt of the two carts, which may be up to one period. */
    private long requireCredit(Command merge, String fromCartId) {
        long debt = Math.max(debt(merge.cartId()), debt(fromCartId));
        if (debt > periodNanos) {
            throw commands.refusal(merge, "Merges can move at most " + linesPerPeriod + " lines of a cart");
        }
        return debt;
    }

    private long debt(String cartId) {
        return Math.max(0, load(cartId).paidAtNanos() - System.nanoTime());
    }

    private Load load(String cartId) {
        Load load = loads.getIfPresent(cartId);
        return load == null ? new Load(System.nanoTime(), 0) : load;
    }

    private long cost(int lines) {
        return (long) ((double) periodNanos * lines / linesPerPeriod);
    }
}
