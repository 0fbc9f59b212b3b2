package dev.cartflow.inventory.commands;

import dev.cartflow.contracts.Command;
import dev.cartflow.inventory.commands.UnpublishedBatches.Earlier;
import dev.cartflow.inventory.commands.UnpublishedBatches.Link;
import dev.cartflow.inventory.commands.UnpublishedBatches.Listing;
import dev.cartflow.inventory.commands.UnpublishedBatches.Part;
import dev.cartflow.messaging.Delivery;
import dev.cartflow.messaging.Effects;
import dev.cartflow.postgres.BatchTooLarge;
import dev.cartflow.postgres.Keyed;
import dev.cartflow.postgres.Script;
import dev.cartflow.postgres.Turn;
import dev.cartflow.postgres.Work;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Publishes what a batch builds on before the batch's own events, so that a catch-up finds no gap. A merge builds on its
 * source cart's commands, and that cart's next command builds on the merge. They come from different partitions, so the
 * instance that decided the earlier one may have died before publishing it.
 */
final class EarlierEventsFirst implements Work<Command> {
    private static final Logger log = LoggerFactory.getLogger(EarlierEventsFirst.class);

    private final CommandWork work;
    private final UnpublishedBatches unpublished;

    EarlierEventsFirst(CommandWork work, UnpublishedBatches unpublished) {
        this.work = work;
        this.unpublished = unpublished;
    }

    @Override
    public Batch<Command> begin(List<Delivery<Keyed<Command>>> batch, boolean applying, Script locks, Script reads) {
        Batch<Command> own = work.begin(batch, applying, locks, reads);
        Set<String> mergedAway = new HashSet<>();
        unpublished.readMergedAway(mergedAway::add, reads);
        return new Batch<>() {
            private Earlier earlier = Earlier.NONE;
            private @Nullable Listing listing;

            @Override
            public void take(List<Turn<Command>> turns, Script writes) {
                Set<String> sources = applying ? sources(batch, turns, mergedAway) : Set.of();
                if (!sources.isEmpty()) {
                    earlier = unpublished.events(sources);
                }
                if (!earlier.complete()) {
                    BatchTooLarge.unless(batch.size() == 1);
                    log.warn(
                            "Too many earlier events are unconfirmed to publish them all before {}",
                            batch.get(0).position());
                }
                own.take(turns, writes);
                if (!turns.isEmpty()) {
                    listing = unpublished.add(merges(turns), writes);
                }
            }

            @Override
            public void finish(Script writes) {
                own.finish(writes);
            }

            @Override
            public void conflicted() {
                own.conflicted();
            }

            @Override
            public void publishFirst(Effects effects) {
                earlier.events().forEach(event -> work.publishAgain(batch.get(0), event, effects));
                Set<Part> copied = earlier.parts();
                effects.whenAcknowledged(() -> unpublished.copied(copied));
                if (listing != null) {
                    effects.whenAcknowledged(listing::acknowledged);
                }
            }

            @Override
            public void committed(int duplicates, int skipped) {
                if (listing != null) {
                    listing.committed();
                }
                own.committed(duplicates, skipped);
            }
        };
    }

    /**
     * The source carts of the batch's merges, and those of its carts that a recent merge had as its source. Duplicates count
     * too. So does a cart whose upkeep command passes its queue, in which an event may be unpublished.
     */
    private static Set<String> sources(
            List<Delivery<Keyed<Command>>> batch, List<Turn<Command>> turns, Set<String> mergedAway) {
        Set<String> sources = new HashSet<>();
        for (Delivery<Keyed<Command>> delivery : batch) {
            Command command = delivery.value().value();
            String from = command == null ? null : CommandReader.sourceCart(command);
            if (from != null) {
                sources.add(from);
            }
            if (mergedAway.contains(delivery.value().key())) {
                sources.add(delivery.value().key());
            }
        }
        for (Turn<Command> turn : turns) {
            if (turn.kind() == Turn.Kind.ASIDE && turn.keyIsBlocked()) {
                sources.add(turn.value().cartId());
            }
        }
        return sources;
    }

    private static List<Link> merges(List<Turn<Command>> turns) {
        List<Link> merges = new ArrayList<>();
        for (Turn<Command> turn : turns) {
            String from = turn.kind() == Turn.Kind.APPLY ? CommandReader.sourceCart(turn.value()) : null;
            if (from != null) {
                merges.add(new Link(from, turn.value().cartId()));
            }
        }
        return merges;
    }

    @Override
    public void canary(Connection connection) throws SQLException {
        work.canary(connection);
        Script script = new Script();
        unpublished.readMergedAway(cartId -> {}, script);
        var unused = unpublished.add(List.of(new Link("", "")), script);
        script.run(connection);
        unpublished.events(List.of(""));
    }

    @Override
    public void publish(Delivery<Keyed<Command>> cause, byte[] event, Effects effects) {
        work.publish(cause, event, effects);
    }

    @Override
    public byte[] receipt(byte[] event) {
        return work.receipt(event);
    }

    @Override
    public boolean commitsWithItsWrites() {
        return work.commitsWithItsWrites();
    }

    @Override
    public boolean reportsParked() {
        return work.reportsParked();
    }
}
