package dev.cartflow.inventory.upkeep;

import dev.cartflow.inventory.InventorySettings;
import dev.cartflow.inventory.stock.PendingCounts;
import dev.cartflow.messaging.Settings;
import dev.cartflow.messaging.TopicSettings;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.stereotype.Component;

/** Runs the periodic chores in bounded steps. Every instance sweeps; they skip each other's rows. */
@Component
class Sweeper implements SmartLifecycle {
    private static final Logger log = LoggerFactory.getLogger(Sweeper.class);
    private static final int PRUNE_STEP = 5_000;
    private static final int STEPS_PER_SWEEP = 20;

    private final JdbcClient jdbc;
    private final DueCarts dueCarts;
    private final PendingCounts pendingCounts;
    private final ForgottenCommands forgotten;
    private final InventorySettings settings;
    private final AtomicLong parkedCommands = new AtomicLong();
    private final AtomicLong blockedCarts = new AtomicLong();
    private final Set<String> failing = ConcurrentHashMap.newKeySet();
    private volatile @Nullable ScheduledExecutorService thread;

    Sweeper(
            JdbcClient jdbc,
            DueCarts dueCarts,
            PendingCounts pendingCounts,
            ForgottenCommands forgotten,
            InventorySettings settings,
            TopicSettings topics,
            MeterRegistry registry) {
        Settings.require(
                settings.outcomeRetention().compareTo(topics.retention()) > 0,
                "cartflow.inventory.outcome-retention must be longer than cartflow.topics.retention, or a command read again could apply twice");
        this.jdbc = jdbc;
        this.dueCarts = dueCarts;
        this.pendingCounts = pendingCounts;
        this.forgotten = forgotten;
        this.settings = settings;
        Gauge.builder("cartflow.parked.commands", parkedCommands, AtomicLong::get)
                .description("Commands behind a dead letter, in the whole store")
                .register(registry);
        Gauge.builder("cartflow.blocked.carts", blockedCarts, AtomicLong::get)
                .description("Carts with a dead letter, in the whole store")
                .register(registry);
    }

    private void sweep() {
        chore("expire holds", dueCarts::expireHolds);
        chore("prune idle carts", dueCarts::pruneIdleCarts);
        chore("prune outcomes", this::pruneOutcomes);
        chore("prune stock adjustments", () -> prune("stock_adjustments"));
        chore("finish a stock import", pendingCounts::sweep);
        chore("count parked commands", this::countParked);
    }

    private void checkTopic() {
        chore("check the commands topic", () -> {
            forgotten.noteConsumed();
            forgotten.checkTopic();
            return false;
        });
    }

    /** A failure ends neither the other chores nor the next sweep. */
    private void chore(String name, BooleanSupplier step) {
        try {
            int steps = 1;
            while (step.getAsBoolean() && steps < STEPS_PER_SWEEP) {
                steps++;
            }
            failing.remove(name);
        } catch (RuntimeException | Error e) {
            if (isRunning() && failing.add(name)) {
                log.warn(
                        "Could not {}; each sweep tries again: {}",
                        name,
                        NestedExceptionUtils.getMostSpecificCause(e).toString());
            }
        }
    }

    private boolean pruneOutcomes() {
        boolean due = jdbc.sql(
                        "SELECT coalesce(min(created_at) < now() - make_interval(secs => ?), false) FROM inventory.outcomes")
                .param(settings.outcomeRetention().toMillis() / 1000.0)
                .query(Boolean.class)
                .single();
        if (due) {
            forgotten.noteConsumed();
        }
        return due && prune("outcomes");
    }

    private boolean prune(String table) {
        int pruned = jdbc.sql("""
                        DELETE FROM inventory.{table} WHERE ctid = ANY (ARRAY(
                            SELECT ctid FROM inventory.{table} WHERE created_at < now() - make_interval(secs => ?)
                            ORDER BY created_at LIMIT ? FOR UPDATE SKIP LOCKED))""".replace("{table}", table))
                .params(settings.outcomeRetention().toMillis() / 1000.0, PRUNE_STEP)
                .update();
        return pruned == PRUNE_STEP;
    }

    private boolean countParked() {
        jdbc.sql("""
                        SELECT count(*) FILTER (WHERE state = 'PARKED'), count(*) FILTER (WHERE error_id IS NOT NULL)
                        FROM inventory.parked_commands""").query(row -> {
            parkedCommands.set(row.getLong(1));
            blockedCarts.set(row.getLong(2));
        });
        return false;
    }

    @Override
    public void start() {
        ScheduledExecutorService started =
                Executors.newSingleThreadScheduledExecutor(new CustomizableThreadFactory("sweeper-"));
        thread = started;
        var unused = started.scheduleWithFixedDelay(
                this::sweep, 0, settings.sweepInterval().toMillis(), TimeUnit.MILLISECONDS);
        unused = started.scheduleWithFixedDelay(this::checkTopic, 5, TimeUnit.HOURS.toSeconds(1), TimeUnit.SECONDS);
    }

    @Override
    public void stop() {
        ScheduledExecutorService running = thread;
        thread = null;
        if (running != null) {
            running.shutdownNow();
        }
    }

    @Override
    public boolean isRunning() {
        return thread != null;
    }
}
