package dev.cartflow.inventory.batch;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.Line;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.carts.StockLevel;
import dev.cartflow.inventory.carts.StockLevels;
import dev.cartflow.inventory.parking.ParkedQueue;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The locked rows of one batch, and what the batch has done to them. Only the net change is written. */
public final class WorkingSet implements StockLevels {
    /** A cart, and how it differs from its rows. */
    static final class CartRows {
        final Cart cart;
        final boolean stored;
        final Set<String> storedItems = new HashSet<>(4);
        final Set<String> changedItems = new HashSet<>(4);

        /** False if the batch only publishes the cart again, as a read of an unknown one may ask. */
        boolean commanded;

        boolean changed;
        boolean wiped;

        CartRows(Cart cart, boolean stored) {
            this.cart = cart;
            this.stored = stored;
        }
    }

    static final class StockRow {
        final String itemId;
        final StockLevel stored;
        StockLevel level;

        StockRow(String itemId, StockLevel stored) {
            this.itemId = itemId;
            this.stored = stored;
            this.level = stored;
        }
    }

    final Map<String, CartRows> carts = new HashMap<>();
    final Map<String, StockRow> stock = new HashMap<>();
    final Map<CommandKey, byte[]> storedOutcomes = new HashMap<>();
    final Map<CommandKey, byte[]> newOutcomes = new LinkedHashMap<>();
    final Map<String, ParkedQueue> queues = new HashMap<>();

    final Set<String> unsweepable = new HashSet<>();

    WorkingSet() {}

    public Cart cart(String cartId) {
        return rows(cartId).cart;
    }

    CartRows rows(String cartId) {
        return requireNonNull(carts.get(cartId), "The cart is not part of this batch");
    }

    @Override
    public @Nullable StockLevel of(String itemId) {
        StockRow row = stock.get(itemId);
        return row == null ? null : row.level;
    }

    /** The final event of a command that was decided before. */
    public byte @Nullable [] outcome(CommandKey key) {
        byte[] event = storedOutcomes.get(key);
        return event != null ? event : newOutcomes.get(key);
    }

    public void recordOutcome(CommandKey key, byte[] event) {
        newOutcomes.put(key, event);
    }

    /** Null unless the cart is blocked or draining. */
    public @Nullable ParkedQueue queue(String cartId) {
        return queues.get(cartId);
    }

    public ParkedQueue openQueue(String cartId) {
        return queues.computeIfAbsent(cartId, id -> new ParkedQueue(id, true));
    }

    /** Keeps the sweeper from making the same dead letter every minute. A change to the cart ends this. */
    public void putOffSweeping(String cartId) {
        unsweepable.add(cartId);
    }

    public void apply(Cart cart, Decision.Changed change, Instant now) {
        CartRows rows = rows(cart.id());
        cart.apply(change, now);
        rows.changed = true;
        if (change.reset()) {
            rows.wiped |= !rows.storedItems.isEmpty();
            rows.storedItems.clear();
            rows.changedItems.clear();
        }
        for (Line line : change.lines()) {
            rows.changedItems.add(line.itemId());
        }
        for (Decision.StockMove move : change.moves()) {
            StockRow row = requireNonNull(stock.get(move.itemId()), "A line holds an item that has no stock row");
            row.level = row.level.after(move);
        }
    }
}
