package dev.cartflow.producer.commands;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.web.ApiException;
import io.github.resilience4j.consumer.EventConsumerRegistry;
import io.github.resilience4j.core.EventConsumer;
import io.github.resilience4j.ratelimiter.RateLimiter;
import io.github.resilience4j.ratelimiter.RateLimiterConfig;
import io.github.resilience4j.ratelimiter.RateLimiterRegistry;
import io.github.resilience4j.ratelimiter.event.RateLimiterEvent;
import io.github.resilience4j.ratelimiter.event.RateLimiterOnFailureEvent;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;

/**
 * Gives each busy cart its own copy of the rate limiter named {@code kafka}. The copies stay out of the registry,
 * where they would never be freed and would each become a set of metrics.
 */
@Component
class CartRateLimit {
    /** With the default limit of 200 commands a second, a cart can have all its lines written once a second. */
    static final int LINES_PER_COMMAND = 25;

    /** A shopper who checks out and restores a full cart again and again would have all of it rewritten each time. */
    private static final int COMMANDS_PER_RESTORE = 40;

    private static final int MAX_CARTS = 20_000;

    private final RateLimiterConfig config;
    private final Cache<String, RateLimiter> limiters;
    private final EventConsumerRegistry<RateLimiterEvent> events;
    private final Counter refused;

    CartRateLimit(RateLimiterRegistry registry, EventConsumerRegistry<RateLimiterEvent> events, MeterRegistry meters) {
        this.config = registry.rateLimiter(CommandTopic.INSTANCE).getRateLimiterConfig();
        this.events = events;
        // A cart that was idle for a period has all its permits again, so its limiter can be dropped.
        this.limiters = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumSize(MAX_CARTS)
                .expireAfterAccess(config.getLimitRefreshPeriod())
                .build();
        this.refused = Counter.builder("cartflow.commands.limited")
                .description("Commands rejected by a cart's rate limit")
                .register(meters);
    }

    void check(Command command, boolean byShopper) {
        RateLimiter limiter = requireNonNull(limiters.get(command.cartId(), cartId -> RateLimiter.of(cartId, config)));
        Action action = command.action();
        int cost = byShopper && action instanceof Action.OnOrder onOrder && onOrder.restoreCart()
                ? COMMANDS_PER_RESTORE
                : 1 + action.lines().size() / LINES_PER_COMMAND;
        if (!limiter.acquirePermission(Math.min(cost, config.getLimitForPeriod()))) {
            throw refusal(command, "A cart takes at most " + config.getLimitForPeriod() + " commands");
        }
    }

    RateLimiterConfig config() {
        return config;
    }

    /** Counts a rejected command, and returns its 429. {@code limit} says what one period allows. */
    ApiException refusal(Command command, String limit) {
        refused.increment();
        EventConsumer<RateLimiterEvent> actuator = events.getEventConsumer(CommandTopic.INSTANCE);
        if (actuator != null) {
            actuator.consumeEvent(new RateLimiterOnFailureEvent(CommandTopic.INSTANCE));
        }
        return new ApiException(
                        HttpStatus.TOO_MANY_REQUESTS,
                        "RATE_LIMITED",
                        limit + " in " + config.getLimitRefreshPeriod().toMillis() + " ms")
                .with("commandId", command.commandId())
                .with("cartId", command.cartId());
    }
}
