package dev.cartflow.inventory.commands;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.EventCodec;
import dev.cartflow.contracts.Status;
import dev.cartflow.inventory.batch.CanaryCart;
import dev.cartflow.inventory.batch.Reads;
import dev.cartflow.inventory.batch.StockWrites;
import dev.cartflow.inventory.batch.WorkingSet;
import dev.cartflow.inventory.batch.Writes;
import dev.cartflow.inventory.carts.Rules;
import dev.cartflow.messaging.Delivery;
import dev.cartflow.messaging.Effects;
import dev.cartflow.postgres.Inbox;
import dev.cartflow.postgres.Keyed;
import dev.cartflow.postgres.Script;
import dev.cartflow.postgres.Tables;
import dev.cartflow.postgres.Turn;
import dev.cartflow.postgres.Work;
import io.opentelemetry.context.Context;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import javax.sql.DataSource;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/** A batch of commands: read, decide in memory, write the net change. */
public final class CommandWork implements Work<Command> {
    public interface Tally {
        /** Is called for each batch that has committed. */
        void count(List<Delivery<Keyed<Command>>> batch, Map<Status, Integer> outcomes, int duplicates, int skipped);

        /** Is called for each batch that is decided again. */
        default void conflicted() {}
    }

    private final Rules rules;
    private final Tally tally;
    private final String eventsTopic;
    private final Consumer<Script> precondition;
    private final Contention contention = new Contention();

    /** @param precondition adds the statement that fails a batch while the database may be behind */
    public CommandWork(Rules rules, Tally tally, String eventsTopic, Consumer<Script> precondition) {
        this.rules = rules;
        this.tally = tally;
        this.eventsTopic = eventsTopic;
        this.precondition = precondition;
    }

    /** The inbox's tables are in the {@code inventory} schema. */
    public static Inbox.Builder<Command> inbox(DataSource dataSource) {
        return Inbox.builder(
                dataSource, new Tables("inventory", "parked_commands", "cart_id", "command_id"), new CommandReader());
    }

    @Override
    public Batch<Command> begin(List<Delivery<Keyed<Command>>> batch, boolean applying, Script locks, Script reads) {
        List<Command> commands = new ArrayList<>(batch.size());
        for (Delivery<Keyed<Command>> delivery : batch) {
            Command command = delivery.value().value();
            if (command != null) {
                // For a command that is being dead-lettered, read only its cart: its lines or stock may be what fails.
                commands.add(
                        applying
                                ? command
                                : new Command(
                                        command.commandId(), command.cartId(), new Action.OnCart(CommandType.DISCARD)));
            }
        }
        precondition.accept(locks);
        long begun = System.nanoTime();
        WorkingSet set = Reads.of(commands, contention.locksFirst(), locks, reads);
        return new Batch<>() {
            private final Map<Status, Integer> counts = new EnumMap<>(Status.class);

            @Override
            public void take(List<Turn<Command>> turns, Script writes) {
                Decider decider = new Decider(set, rules, set.now(), counts);
                turns.forEach(decider::take);
                Writes.add(set, writes);
            }

            @Override
            public void finish(Script writes) {
                StockWrites.add(set, writes);
            }

            @Override
            public void conflicted() {
                contention.conflicted(begun);
                tally.conflicted();
            }

            @Override
            public void committed(int duplicates, int skipped) {
                tally.count(batch, counts, duplicates, skipped);
            }
        };
    }

    @Override
    public void canary(Connection connection) throws SQLException {
        new CanaryCart(connection, false).run();
        new CanaryCart(connection, true).run();
    }

    @Override
    public void publish(Delivery<Keyed<Command>> cause, byte[] event, Effects effects) {
        byte[] key = cause.value().key().getBytes(UTF_8);
        var record = new ProducerRecord<>(eventsTopic, key, event);
        if (!EventCodec.statusOf(event).isFinal()) {
            WaitingCommand.of(cause).addTo(record.headers());
        }
        Command command = cause.value().value();
        CartEvent decided =
                command != null && command.type() == CommandType.MERGE_CART ? EventCodec.decode(event) : null;
        inOrder(cause, decided, () -> effects.publish(cause, record), effects);
    }

    /** Publishes another batch's event, without the trace, baggage or reply header of {@code beside}, which is someone else's. */
    void publishAgain(Delivery<?> beside, byte[] event, Effects effects) {
        Delivery<?> cause = new Delivery<>(beside.record(), "", Context.root(), null, false);
        CartEvent decided = EventCodec.decode(event);
        byte[] key = decided.cartId().getBytes(UTF_8);
        inOrder(cause, decided, () -> effects.publishAside(cause, eventsTopic, key, event), effects);
    }

    /** A catch-up needs a merge to reach Kafka after its source cart's earlier events, and before the later ones. */
    private void inOrder(Delivery<?> cause, @Nullable CartEvent decided, Runnable publishing, Effects effects) {
        if (decided == null || decided.merge() == null) {
            publishing.run();
            return;
        }
        byte[] into = decided.cartId().getBytes(UTF_8);
        byte[] from = decided.merge().fromCartId().getBytes(UTF_8);
        effects.orderAfter(into, from);
        publishing.run();
        effects.orderAfter(from, into);
        effects.publishAside(cause, eventsTopic, from, EventCodec.encode(Events.emptied(decided, decided.merge())));
    }

    @Override
    public byte[] receipt(byte[] event) {
        return EventCodec.encode(Events.withoutLines(EventCodec.decode(event)));
    }

    @Override
    public boolean commitsWithItsWrites() {
        return true;
    }

    /** dead-letter reads {@code /api/blocked-carts} instead, which also lists the held stock. */
    @Override
    public boolean reportsParked() {
        return false;
    }
}
