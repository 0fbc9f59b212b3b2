package dev.cartflow.inventory.stock;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.inventory.gate.RecoveryGate;
import dev.cartflow.web.ApiException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import org.springframework.transaction.support.TransactionTemplate;

/** Adds to or takes from a count, once per idempotency key. A duplicate gets the first response, even a rejection. */
@Component
class Adjustments {
    /** The first outcome under a key. */
    record Stored(StockItem item, long delta, @Nullable String refusal) {
        StockItem responseTo(String itemId, long asked) {
            if (!item.itemId().equals(itemId) || delta != asked) {
                throw new ApiException(
                        HttpStatus.UNPROCESSABLE_CONTENT,
                        "IDEMPOTENCY_KEY_REUSED",
                        "This Idempotency-Key was used for a different adjustment");
            }
            if (refusal != null) {
                throw refused(Rejection.valueOf(refusal), item);
            }
            return item;
        }
    }

    private static final String OUTBOX = """
        INSERT INTO inventory.stock_changes (item_id, version, delta, received, on_hand, reserved, pending, max_per_cart,
            allow_backorder, for_sale, idempotency_key, requested_delta, refusal)
        SELECT item_id, coalesce(version, 0), CASE WHEN refusal IS NULL THEN delta ELSE 0 END, coalesce(received, 0),
            a.on_hand, a.reserved, a.pending, max_per_cart, a.allow_backorder, a.for_sale, idempotency_key, delta, refusal
        FROM inventory.stock_adjustments a LEFT JOIN inventory.stock USING (item_id) WHERE idempotency_key = ?""";

    private static final String OUTCOME = """
        UPDATE inventory.stock_adjustments a SET refusal = ?, on_hand = s.on_hand, reserved = s.reserved, pending = s.pending,
            allow_backorder = s.allow_backorder, for_sale = s.for_sale
        FROM inventory.stock s WHERE s.item_id = a.item_id AND idempotency_key = ?""";

    private final RecoveryGate gate;
    private final JdbcClient jdbc;
    private final TransactionTemplate transactions;

    Adjustments(RecoveryGate gate, JdbcClient jdbc, TransactionTemplate transactions) {
        this.gate = gate;
        this.jdbc = jdbc;
        this.transactions = transactions;
    }

    Stored adjust(String key, String itemId, long delta) {
        return requireNonNull(transactions.execute(transaction -> {
            gate.requireVerified();
            // A second request with this key waits here for the first to commit.
            int claimed = jdbc.sql(
                            "INSERT INTO inventory.stock_adjustments (idempotency_key, item_id, delta) VALUES (?, ?, ?) ON CONFLICT DO NOTHING")
                    .params(key, itemId, delta)
                    .update();
            if (claimed == 1) {
                apply(key, itemId, delta);
                jdbc.sql(OUTBOX).param(key).update();
            }
            return jdbc.sql(
                            "SELECT *, NULL::integer AS max_per_cart FROM inventory.stock_adjustments WHERE idempotency_key = ?")
                    .param(key)
                    .query((row, number) ->
                            new Stored(StockItem.read(row), row.getLong("delta"), row.getString("refusal")))
                    .single();
        }));
    }

    private void apply(String key, String itemId, long delta) {
        Optional<Long> locked =
                balance("SELECT on_hand FROM inventory.stock WHERE item_id = ? FOR NO KEY UPDATE", itemId);
        if (locked.isEmpty()) {
            jdbc.sql("UPDATE inventory.stock_adjustments SET refusal = ? WHERE idempotency_key = ?")
                    .params(Rejection.UNKNOWN_ITEM.name(), key)
                    .update();
            return;
        }
        long balance = balance(PendingCounts.copy("ARRAY[?]"), itemId).orElse(locked.get()) + delta;
        String refusal = null;
        if ((balance < 0 && delta < 0) || balance > Limits.ON_HAND) {
            refusal = (balance < 0 ? Rejection.OUT_OF_STOCK : Rejection.LIMIT_EXCEEDED).name();
        } else {
            jdbc.sql(
                            "UPDATE inventory.stock SET on_hand = ?, received = received + ?, version = version + 1 WHERE item_id = ?")
                    .params(balance, delta, itemId)
                    .update();
        }
        jdbc.sql(OUTCOME).param(refusal).param(key).update();
    }

    private Optional<Long> balance(String query, String itemId) {
        return jdbc.sql(query)
                .param(itemId)
                .query((row, number) -> row.getLong("on_hand"))
                .optional();
    }

    private static ApiException refused(Rejection reason, StockItem item) {
        if (reason == Rejection.UNKNOWN_ITEM) {
            return new ApiException(HttpStatus.NOT_FOUND, reason.name(), "The item is unknown; set its count first");
        }
        String detail = "onHand is %d, and must stay from 0 to %d".formatted(item.onHand(), Limits.ON_HAND);
        return new ApiException(HttpStatus.CONFLICT, reason.name(), detail);
    }
}
