package dev.cartflow.messaging;

import io.github.resilience4j.bulkhead.BulkheadRegistry;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import io.github.resilience4j.ratelimiter.RateLimiterRegistry;
import io.github.resilience4j.retry.RetryRegistry;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/** Makes consumers, watches their progress, and restarts any whose threads die. */
public final class Consumers implements AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(Consumers.class);

    record Registries(
            RetryRegistry retries,
            CircuitBreakerRegistry breakers,
            RateLimiterRegistry rateLimiters,
            TimeLimiterRegistry timeLimiters,
            BulkheadRegistry bulkheads) {}

    private static final Map<String, Object> DEFAULTS = Map.of(
            ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG,
            10_000,
            ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG,
            1_000,
            ConsumerConfig.PARTITION_ASSIGNMENT_STRATEGY_CONFIG,
            CooperativeStickyAssignor.class.getName(),
            ConsumerConfig.FETCH_MAX_BYTES_CONFIG,
            4 * 1024 * 1024,
            // How soon a pattern finds a new topic.
            ConsumerConfig.METADATA_MAX_AGE_CONFIG,
            5_000,
            ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG,
            false,
            ConsumerConfig.AUTO_OFFSET_RESET_CONFIG,
            "earliest");

    private final ConsumerSettings settings;
    private final TopicSettings topicSettings;
    private final Map<String, Object> config;
    private final Publishers publishers;
    private final Topics topics;
    private final Tracing tracing;
    private final Registries registries;
    private final MeterRegistry meters;
    private final List<Guard> guards = new CopyOnWriteArrayList<>();
    private final ScheduledExecutorService supervisor;

    Consumers(
            ConsumerSettings settings,
            TopicSettings topicSettings,
            Map<String, Object> consumerProperties,
            Publisher publisher,
            Topics topics,
            Tracing tracing,
            Registries registries,
            MeterRegistry meters) {
        this.config = new HashMap<>(DEFAULTS);
        config.put(ConsumerConfig.MAX_POLL_RECORDS_CONFIG, settings.batchSize());
        config.putAll(consumerProperties);
        config.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
        this.settings = settings;
        this.topicSettings = topicSettings;
        this.publishers = new Publishers(publisher);
        this.topics = topics;
        this.tracing = tracing;
        this.registries = registries;
        this.meters = meters;
        CustomizableThreadFactory threads = new CustomizableThreadFactory("consumer-supervisor-");
        threads.setDaemon(true);
        this.supervisor = Executors.newSingleThreadScheduledExecutor(threads);
    }

    public <T> ResilientConsumer create(Subscription subscription, BatchHandler<T> handler) {
        String name = subscription.resilience();
        Guard guard = new Guard(
                handler,
                registries.breakers().circuitBreaker(name),
                registries.rateLimiters().rateLimiter(name),
                registries.timeLimiters().timeLimiter(name),
                registries.bulkheads().bulkhead(name));
        guards.add(guard);
        ConsumerMetrics metrics = new ConsumerMetrics(meters, subscription);
        Lane.Parts<T> parts = new Lane.Parts<>(
                subscription,
                settings,
                handler,
                new Decoder<>(subscription, handler, tracing),
                guard,
                registries.retries().retry(name),
                new Outbox(subscription, topicSettings.receipts(), tracing, metrics),
                publishers,
                tracing,
                metrics,
                new Progress(settings.stallAfter()));
        ResilientConsumer consumer = new ResilientConsumer(
                parts,
                () -> IntStream.range(0, settings.concurrency())
                        .<Lane<?>>mapToObj(i -> new Lane<>(parts, subscription.group() + '-' + i, config, topics))
                        .toList(),
                topics);
        metrics.watch(consumer);
        var unused = supervisor.scheduleWithFixedDelay(() -> supervise(consumer), 5, 5, TimeUnit.SECONDS);
        return consumer;
    }

    private static void supervise(ResilientConsumer consumer) {
        try {
            consumer.observeProgress();
            consumer.restartIfBroken();
        } catch (RuntimeException | Error e) {
            log.error("Could not restart a consumer", e);
        }
    }

    @Override
    public void close() {
        supervisor.shutdownNow();
        guards.forEach(Guard::close);
        publishers.close();
    }
}
