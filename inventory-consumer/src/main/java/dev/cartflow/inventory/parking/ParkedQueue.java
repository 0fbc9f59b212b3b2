package dev.cartflow.inventory.parking;

import dev.cartflow.messaging.Failure;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The front of one cart's queue, as a batch sees and changes it. */
public final class ParkedQueue {
    private final String cartId;
    private final Map<String, ParkedCommand> waiting = new LinkedHashMap<>();
    private final Map<String, ParkedCommand> changes = new LinkedHashMap<>();
    private final Set<String> published = new HashSet<>();
    private final Set<String> lettered = new HashSet<>();
    private boolean needsFollowUp;

    /**
     * Makes an empty view of a queue.
     *
     * @param needsFollowUp false if the queue starts with a dead letter, and so can only wait for an operator
     */
    public ParkedQueue(String cartId, boolean needsFollowUp) {
        this.cartId = cartId;
        this.needsFollowUp = needsFollowUp;
    }

    public void load(ParkedCommand command) {
        waiting.put(command.commandId(), command);
    }

    /** The first command that has no outcome yet. */
    public @Nullable ParkedCommand head() {
        return waiting.isEmpty() ? null : waiting.values().iterator().next();
    }

    /** Adds a command to the end, unless it is there already. */
    public void park(String commandId, byte[] record, @Nullable String traceId) {
        ParkedCommand command = new ParkedCommand(commandId, ParkedCommand.State.PARKED, record, traceId, null, null);
        if (waiting.putIfAbsent(commandId, command) == null) {
            changes.put(commandId, command);
        }
    }

    /** Blocks the cart on the command whose turn it is. */
    public void fail(String commandId, byte[] record, @Nullable String traceId, String errorId, Failure failure) {
        ParkedCommand command = ParkedCommand.failed(commandId, record, traceId, errorId, failure);
        waiting.put(commandId, command);
        changes.put(commandId, command);
        needsFollowUp = true;
    }

    /** Notes that this batch publishes the final event of a command. */
    public void settle(String commandId) {
        ParkedCommand command = waiting.remove(commandId);
        if (command != null) {
            changes.put(commandId, command.settled());
            needsFollowUp = true;
        }
        published.add(commandId);
    }

    /** Notes that this batch publishes the dead letter of a command. */
    public void letter(String commandId) {
        lettered.add(commandId);
    }

    public Collection<ParkedCommand> changes() {
        return changes.values();
    }

    /** Whether there is more to do once Kafka has this batch's records. */
    public boolean needsFollowUp() {
        return needsFollowUp;
    }

    String cartId() {
        return cartId;
    }

    Set<String> published() {
        return published;
    }

    Set<String> lettered() {
        return lettered;
    }
}
