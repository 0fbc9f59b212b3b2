package dev.cartflow.postgres;

import dev.cartflow.messaging.BatchHandler;
import dev.cartflow.messaging.Blame;
import dev.cartflow.messaging.Delivery;
import dev.cartflow.messaging.Effects;
import dev.cartflow.messaging.Failure;
import dev.cartflow.messaging.Settings;
import dev.cartflow.messaging.SqlFailures;
import dev.cartflow.postgres.batch.BatchRows;
import dev.cartflow.postgres.batch.CanaryKey;
import dev.cartflow.postgres.batch.WaitLimits;
import dev.cartflow.postgres.parking.Deferral;
import dev.cartflow.postgres.parking.Drain;
import dev.cartflow.postgres.parking.ParkedQueue;
import dev.cartflow.postgres.sql.OwnTables;
import dev.cartflow.postgres.sql.Pools;
import dev.cartflow.postgres.sql.Transactions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.PlatformTransactionManager;

/**
 * A handler that applies each record exactly once, in order per key. A record's outcome commits with the work, and
 * serves for deduplication and as the outbox. A record that fails blocks its key, and later ones are parked behind it.
 */
public final class Inbox<T> implements BatchHandler<Keyed<T>> {
    /** Left for the canary, a slow record and the rest of the application. */
    private static final int SPARE_CONNECTIONS = 2;

    final Tables tables;
    final Transactions transactions;
    final Duration retention;
    private final KeyedReader<T> records;
    private final Work<T> work;
    private final int maxCalls;
    private final BatchRows.Statements statements;
    private final Drain drain;
    private final BlockedKeys<T> blocked;
    private final WaitLimits waitLimits = new WaitLimits();

    private Inbox(Builder<T> settings, Work<T> work) {
        this.tables = settings.tables;
        this.transactions = new Transactions(
                settings.dataSource,
                settings.manager,
                settings.timeLimit,
                settings.createTables
                        ? new OwnTables(tables.schema(), "outcomes", tables.ddl(), settings.owner)
                        : null);
        this.maxCalls = Pools.size(settings.dataSource) - SPARE_CONNECTIONS;
        this.retention = settings.retention;
        this.records = new KeyedReader<>(settings.reader, settings.failures());
        this.work = work;
        this.statements = new BatchRows.Statements(tables);
        this.drain = new Drain(tables);
        this.blocked = new BlockedKeys<>(tables, transactions, records);
    }

    public static <T> Builder<T> builder(DataSource dataSource, Tables tables, RecordReader<T> reader) {
        return new Builder<>(dataSource, tables, reader);
    }

    @Override
    public Keyed<T> decode(ConsumerRecord<byte[], byte[]> record) {
        return records.read(record);
    }

    @Override
    public String orderingKey(Keyed<T> record) {
        return record.key();
    }

    @Override
    public void handle(List<Delivery<Keyed<T>>> batch, Effects effects) {
        run(batch, null, effects);
    }

    @Override
    public void giveUp(Delivery<Keyed<T>> delivery, Failure failure, Effects effects) {
        run(List.of(delivery), failure, effects);
    }

    private void run(List<Delivery<Keyed<T>>> batch, @Nullable Failure failure, Effects effects) {
        AtomicReference<Work.@Nullable Batch<T>> lastTry = new AtomicReference<>();
        Runnable afterCommit = transactions.run((connection, opening) -> {
            Optional.ofNullable(lastTry.get()).ifPresent(Work.Batch::conflicted);
            BatchRows rows = new BatchRows(statements);
            Script reads = new Script();
            Work.Batch<T> own = work.begin(batch, failure == null, opening, reads);
            lastTry.set(own);
            rows.read(batch, retention, opening);
            rows.readOtherKeys(otherKeys(batch), opening);
            opening.add(reads).run(connection);
            rows.readQueues(connection);

            Dispatcher<T> dispatcher =
                    new Dispatcher<>(rows, work, records, waitLimits, connection, effects.progress());
            batch.forEach(delivery -> dispatcher.take(delivery, failure));
            Script writes = new Script();
            own.take(dispatcher.turns, writes);
            dispatcher.keepOutcomes();
            rows.write(writes, work.reportsParked());
            own.finish(writes);
            effects.progress().checkNotAbandoned();
            Transactions.finish(connection, writes, work.commitsWithItsWrites());
            return () -> {
                if (work instanceof PlainWork
                        && dispatcher.turns.stream().noneMatch(turn -> turn.kind() == Turn.Kind.APPLY)) {
                    effects.progress().appliedNothing();
                }
                own.publishFirst(effects);
                dispatcher.replies.addTo(effects, this::next);
                own.committed(dispatcher.duplicates, dispatcher.skipped);
            };
        });
        afterCommit.run();
    }

    private List<ConsumerRecord<byte[], byte[]>> next(ParkedQueue queue) {
        Deferral deferral = queue.deferral();
        if (deferral == null) {
            return transactions.run((connection, opening) -> drain.next(queue, connection, opening));
        }
        if (!queue.published.isEmpty() || !queue.lettered.isEmpty()) {
            transactions.run((connection, opening) -> drain.next(queue, connection, opening));
        }
        deferral.pause();
        return List.of(deferral.head().record());
    }

    private List<String> otherKeys(List<Delivery<Keyed<T>>> batch) {
        List<String> keys = new ArrayList<>();
        for (Delivery<Keyed<T>> delivery : batch) {
            T value = delivery.value().value();
            String other = value == null ? null : records.reader().otherKey(value);
            if (other != null) {
                keys.add(other);
            }
        }
        return keys;
    }

    @Override
    public void canary() {
        transactions.rehearse(work::canary);
        transactions.run((connection, opening) -> {
            new CanaryKey(statements, drain, connection).run(opening);
            return true;
        });
    }

    @Override
    public boolean isOutage(Throwable failure) {
        return records.failures().isOutage(failure);
    }

    /** A {@link Work} has a canary that runs all of its statements, so it leaves no doubt. */
    @Override
    public Blame blame(Throwable failure) {
        return work instanceof PlainWork<T> plain ? plain.blame(failure) : Blame.RECORD;
    }

    @Override
    public boolean hasSlowRecords() {
        return work instanceof PlainWork;
    }

    @Override
    public int maxCalls() {
        return maxCalls;
    }

    @Nullable
    String outcomesTopic() {
        return work instanceof PlainWork<T> plain ? plain.outcomesTopic() : null;
    }

    @Override
    public String store() {
        return "postgresql";
    }

    /** A key that is blocked until the dead letter {@code errorId} is replayed or discarded. */
    public record BlockedKey(String key, String id, String errorId, Instant since, long parkedCount) {}

    /** A page of the blocked keys that sort after {@code after}, in byte order. */
    public List<BlockedKey> blockedKeys(String after, int limit) {
        return blocked.page(after, limit);
    }

    /** The first records parked behind a key's dead letter. Those that cannot be read are left out. */
    public List<T> parked(String key, int limit) {
        return blocked.parked(key, limit);
    }

    public static final class Builder<T> {
        private final DataSource dataSource;
        private final Tables tables;
        private final RecordReader<T> reader;
        private final List<Class<? extends Throwable>> poison = new ArrayList<>();
        private final List<Class<? extends Throwable>> outages = new ArrayList<>();
        private @Nullable PlatformTransactionManager manager;
        private @Nullable Duration timeLimit;
        private Duration retention = Duration.ofDays(14);
        private boolean createTables;
        private @Nullable String owner;
        private PlainWork.@Nullable Destination<T> destination;
        private @Nullable Supplier<T> madeUp;

        private Builder(DataSource dataSource, Tables tables, RecordReader<T> reader) {
            this.dataSource = dataSource;
            this.tables = tables;
            this.reader = reader;
        }

        /** Creates the tables if they are missing. */
        public Builder<T> createTables() {
            createTables = true;
            return this;
        }

        /** Like {@link #createTables()}, and refuses tables that were created for another consumer group. */
        public Builder<T> createTablesFor(String group) {
            owner = group;
            return createTables();
        }

        /** Publishes each outcome that is not empty to this topic, under its record's key. */
        public Builder<T> outcomesTo(String outcomesTopic) {
            destination = new PlainWork.Destination<>(outcomesTopic, null);
            return this;
        }

        /** Publishes each outcome, even an empty one, under the Kafka key that {@code key} returns for its record. */
        public Builder<T> outcomesTo(String outcomesTopic, Function<T, byte @Nullable []> key) {
            destination = new PlainWork.Destination<>(outcomesTopic, key);
            return this;
        }

        /** If the work throws this, the record is dead-lettered at once and blocks nothing. Causes match too. */
        public Builder<T> poison(Class<? extends Throwable> type) {
            poison.add(type);
            return this;
        }

        /**
         * If the reader or the work throws this, the consumer pauses and retries. Causes match too. {@link SqlFailures}
         * and {@link RemoteFailures} know the usual ones already.
         */
        public Builder<T> outage(Class<? extends Throwable> type) {
            outages.add(type);
            return this;
        }

        private FailureKinds failures() {
            return new FailureKinds(List.copyOf(poison), List.copyOf(outages));
        }

        /** Supplies a synthetic record that succeeds whenever the database is healthy. It is rolled back. */
        public Builder<T> canary(Supplier<T> madeUpRecord) {
            madeUp = madeUpRecord;
            return this;
        }

        /** How long duplicates are detected. Keep it longer than the topic's retention. */
        public Builder<T> retention(Duration outcomesKept) {
            Settings.requirePositive(outcomesKept, "An inbox's retention");
            retention = outcomesKept;
            return this;
        }

        /** PostgreSQL's timeout for statements and idle transactions. By default, that of the subscription's time limiter. */
        public Builder<T> timeLimit(Duration limit) {
            Settings.requirePositive(limit, "An inbox's time limit");
            timeLimit = limit;
            return this;
        }

        /** By default, {@link Inboxes} finds the application's manager of the data source. */
        public Builder<T> transactionManager(PlatformTransactionManager transactionManager) {
            manager = transactionManager;
            return this;
        }

        /** {@code work} applies one record inside the transaction, and returns its outcome or null. */
        public Inbox<T> eachRecord(Function<T, byte @Nullable []> work) {
            return plain(values -> Collections.singletonList(work.apply(values.get(0))), true);
        }

        /** {@code work} gets deduplicated records in order, and returns one outcome each or an empty list. */
        public Inbox<T> eachBatch(Function<List<T>, List<byte @Nullable []>> work) {
            return plain(work, false);
        }

        private Inbox<T> plain(Function<List<T>, List<byte @Nullable []>> work, boolean oneByOne) {
            return new Inbox<>(this, new PlainWork<>(tables.schema(), work, oneByOne, failures(), destination, madeUp));
        }

        public Inbox<T> build(Work<T> work) {
            Settings.require(
                    destination == null && madeUp == null && poison.isEmpty(),
                    "outcomesTo, canary and poison do not apply to a Work");
            return new Inbox<>(this, work);
        }
    }
}
