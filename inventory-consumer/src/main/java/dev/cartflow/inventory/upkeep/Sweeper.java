package dev.cartflow.inventory.upkeep;

import dev.cartflow.inventory.InventorySettings;
import dev.cartflow.inventory.commands.UnpublishedBatches;
import dev.cartflow.inventory.gate.RecoveryGate;
import dev.cartflow.inventory.stock.PendingCounts;
import dev.cartflow.inventory.stock.UncountedOrders;
import dev.cartflow.messaging.Chores;
import java.time.Duration;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Background tasks. Instances skip each other's locked rows, and send no command while the database may be behind. */
@Component
final class Sweeper extends Chores {
    private static final int PRUNE_STEP = 5_000;

    private static final String PRUNE_ADJUSTMENTS = """
            DELETE FROM inventory.stock_adjustments WHERE ctid = ANY (ARRAY(
                SELECT ctid FROM inventory.stock_adjustments WHERE created_at < now() - make_interval(secs => ?)
                ORDER BY created_at LIMIT ? FOR UPDATE SKIP LOCKED))""";

    Sweeper(
            JdbcClient jdbc,
            DueCarts dueCarts,
            DueOrders dueOrders,
            PendingCounts pendingCounts,
            UncountedOrders uncountedOrders,
            UnpublishedBatches unpublished,
            RecoveryGate gate,
            InventorySettings settings) {
        super("sweeper");
        Duration interval = settings.sweepInterval();
        double kept = settings.outcomeRetention().toMillis() / 1000.0;
        inSteps(interval, "expire holds", () -> gate.isOpen() && dueCarts.expireHolds());
        inSteps(interval, "cancel unpaid orders", () -> gate.isOpen() && dueOrders.expire());
        inSteps(interval, "prune idle carts", () -> gate.isOpen() && dueCarts.pruneIdleCarts());
        every(interval, "remove the rows of published batches", unpublished::tidy);
        inSteps(interval, "finish a stock import", pendingCounts::sweep);
        inSteps(interval, "count the pending units of older orders", () -> gate.isOpen() && uncountedOrders.step());
        inSteps(
                interval,
                "prune stock adjustments",
                () -> jdbc.sql(PRUNE_ADJUSTMENTS).params(kept, PRUNE_STEP).update() == PRUNE_STEP);
    }
}
