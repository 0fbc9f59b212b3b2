package dev.cartflow.postgres.batch;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.cartflow.messaging.Delivery;
import dev.cartflow.postgres.BatchTooLarge;
import dev.cartflow.postgres.Keyed;
import dev.cartflow.postgres.Script;
import dev.cartflow.postgres.Tables;
import dev.cartflow.postgres.parking.Parked;
import dev.cartflow.postgres.parking.ParkedQueue;
import dev.cartflow.postgres.sql.TableNames;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.UncategorizedSQLException;

/**
 * The inbox's rows for one batch, and what the batch does to them. Look-ups are lateral subqueries, whose plan stays an
 * index probe per key whatever the statistics say.
 */
public final class BatchRows {
    /** The count of parked records that is reported to the dead-letter service stops at this number. */
    private static final int COUNTED = 10_000;

    public static final class Statements {
        final Tables tables;
        private final String outcomes;
        private final String blocked;
        private final String newOutcomes;

        /** Fills in the table names once, for the statements that every batch runs. */
        public Statements(Tables tables) {
            this.tables = tables;
            outcomes = TableNames.fill(tables, """
                    SELECT k.key, k.id,
                        CASE WHEN sum(octet_length(o.event)) OVER (ROWS UNBOUNDED PRECEDING) <= ?::bigint THEN o.event END
                    FROM unnest(?::text[], ?::text[]) k (key, id),
                        LATERAL (SELECT event FROM {outcomes} WHERE {key} = k.key AND {id} = k.id LIMIT 1) o""");
            blocked = TableNames.fill(tables, """
                    SELECT k.key, p.state
                    FROM unnest(?::text[]) k (key),
                        LATERAL (SELECT state FROM {parked} WHERE {key} = k.key ORDER BY seq LIMIT 1) p
                    WHERE EXISTS (SELECT FROM {parked})""");
            newOutcomes = TableNames.fill(
                    tables,
                    "INSERT INTO {outcomes} ({key}, {id}, event) SELECT * FROM unnest(?::text[], ?::text[], ?::bytea[])");
        }
    }

    private static final String QUEUES = """
            SELECT k.key, p.*
            FROM unnest(?::text[], ?::bigint[]) k (key, length),
                LATERAL (SELECT seq, {id} AS id, state, error_id, failure, trace_id,
                                CASE WHEN state <> 'PARKED' THEN record END AS record
                         FROM {parked} WHERE {key} = k.key AND state <> 'SETTLED' ORDER BY seq LIMIT k.length) p
            ORDER BY p.seq""";

    /** Sorting keeps {@code seq} in the order of the arrays. An empty text stands for null. */
    private static final String PARK = """
            INSERT INTO {parked} ({key}, {id}, state, record, trace_id, error_id, failure)
            SELECT key, id, state, record, nullif(trace_id, ''), nullif(error_id, ''), nullif(failure, '')
            FROM unnest(?::text[], ?::text[], ?::text[], ?::bytea[], ?::text[], ?::text[], ?::text[])
                WITH ORDINALITY AS u (key, id, state, record, trace_id, error_id, failure, n)
            ORDER BY n
            ON CONFLICT ({key}, {id}) DO UPDATE
                SET state = excluded.state, error_id = excluded.error_id, failure = excluded.failure
                WHERE excluded.state <> 'PARKED'""";

    private static final String COUNT_PARKED = """
            SELECT k.key, head.error_id,
                (SELECT count(*) FROM (SELECT FROM {parked} WHERE {key} = k.key AND state = 'PARKED' LIMIT %d) counted)
            FROM unnest(?::text[]) k (key),
                LATERAL (SELECT error_id FROM {parked} WHERE {key} = k.key AND state <> 'SETTLED' ORDER BY seq LIMIT 1) head
            WHERE head.error_id IS NOT NULL""".formatted(COUNTED);

    private static final String STILL_WAITING = """
            SELECT k.key FROM unnest(?::text[]) k (key),
                LATERAL (SELECT FROM {parked} WHERE {key} = k.key AND state <> 'SETTLED' LIMIT 1) p""";

    private static final String HEAD = """
            SELECT {key} AS key, {id} AS id, state, error_id, failure, trace_id, record
            FROM {parked} WHERE {key} = ? AND state <> 'SETTLED' AND {id} <> ALL (?::text[]) ORDER BY seq LIMIT 1""";

    public record Ids(String key, String id) {
        public static Ids of(Keyed<?> record) {
            return new Ids(record.key(), record.id());
        }
    }

    private final Statements statements;
    private final Map<Ids, byte[]> storedOutcomes = new HashMap<>();
    private final Map<Ids, byte[]> newOutcomes = new LinkedHashMap<>();
    private final List<Ids> removedOutcomes = new ArrayList<>();
    private final Map<String, ParkedQueue> queues = new HashMap<>();
    private final Map<String, Integer> recordsPerKey = new HashMap<>();
    private final Map<TopicPartition, Long> consumed = new HashMap<>();
    private final Set<String> blockedOthers = new HashSet<>();
    private final Map<String, Optional<Parked>> heads = new HashMap<>();
    private long horizon;

    public BatchRows(Statements statements) {
        this.statements = statements;
    }

    public void read(List<? extends Delivery<? extends Keyed<?>>> batch, Duration retention, Script script) {
        read(batch.stream().map(delivery -> Ids.of(delivery.value())).toList(), script);
        horizon = System.currentTimeMillis() - retention.toMillis();
        if (batch.stream().anyMatch(delivery -> delivery.record().timestamp() < horizon)) {
            script.query(
                    sql("SELECT topic, partition, next_offset FROM {offsets}"),
                    row -> consumed.put(new TopicPartition(row.getString(1), row.getInt(2)), row.getLong(3)));
        }
    }

    void read(List<Ids> records, Script script) {
        records.forEach(record -> recordsPerKey.merge(record.key(), 1, Integer::sum));
        script.query(
                statements.outcomes,
                row -> {
                    byte[] outcome = row.getBytes(3);
                    BatchTooLarge.unless(outcome != null);
                    storedOutcomes.put(new Ids(row.getString(1), row.getString(2)), outcome);
                },
                PendingEffects.MAX_OUTCOME_BYTES,
                Script.texts(records, Ids::key),
                Script.texts(records, Ids::id));
        script.query(
                statements.blocked,
                row -> {
                    boolean waitsForOperator = Parked.State.valueOf(row.getString(2)) == Parked.State.DEAD_LETTERED;
                    queues.put(row.getString(1), new ParkedQueue(row.getString(1), !waitsForOperator));
                },
                (Object) recordsPerKey.keySet().toArray(String[]::new));
    }

    public void readOtherKeys(List<String> keys, Script script) {
        if (!keys.isEmpty()) {
            script.query(sql(STILL_WAITING), row -> blockedOthers.add(row.getString(1)), (Object)
                    keys.toArray(String[]::new));
        }
    }

    public boolean otherIsBlocked(String key) {
        ParkedQueue queue = queues.get(key);
        return queue != null ? queue.hasWaiting() : blockedOthers.contains(key);
    }

    /** The key's first record without an outcome, given this batch's changes so far. The key need not be in it. */
    @Nullable
    Parked head(String key, Connection connection) {
        ParkedQueue queue = queues.get(key);
        Parked known = queue == null ? null : queue.head();
        if (queue != null && (known == null || known.record() != null)) {
            return known;
        }
        Parked cached = heads.getOrDefault(key, Optional.empty()).orElse(null);
        if (!heads.containsKey(key)
                || (known != null && (cached == null || !cached.id().equals(known.id())))) {
            String[] settled = queue == null ? new String[0] : queue.published.toArray(String[]::new);
            heads.put(key, Optional.empty());
            search(connection, HEAD, row -> heads.put(key, Optional.of(Parked.read(row))), key, settled);
        }
        return heads.getOrDefault(key, Optional.empty()).orElse(null);
    }

    /** The records of a key that waited before this batch. */
    List<byte[]> storedWaiting(String key, int limit, Connection connection) {
        List<byte[]> records = new ArrayList<>();
        search(
                connection,
                "SELECT record FROM {parked} WHERE {key} = ? AND state <> 'SETTLED' LIMIT " + limit,
                row -> records.add(row.getBytes(1)),
                key);
        return records;
    }

    /** The records of a key that this batch parks or dead-letters. */
    List<byte[]> newlyWaiting(String key) {
        return openQueue(key).changes().stream()
                .filter(row -> row.state() != Parked.State.SETTLED)
                .map(row -> requireNonNull(row.record()))
                .toList();
    }

    private void search(Connection connection, String template, Script.Row reader, Object... values) {
        Script script = new Script();
        script.query(sql(template), reader, values);
        try {
            script.run(connection);
        } catch (SQLException e) {
            throw new UncategorizedSQLException("search a queue", null, e);
        }
    }

    /** A batch with n records of a key removes at most n from its queue, so reading the first n + 1 is enough. */
    public void readQueues(Connection connection) throws SQLException {
        if (!queues.isEmpty()) {
            Script script = new Script();
            script.query(
                    sql(QUEUES),
                    row -> requireNonNull(queues.get(row.getString("key"))).load(Parked.read(row)),
                    Script.texts(queues.keySet(), key -> key),
                    Script.numbers(queues.keySet(), key -> recordsPerKey.getOrDefault(key, 0) + 1L));
            script.run(connection);
        }
    }

    /** Whether a record's outcome has been pruned: it is older than the retention, and was consumed before. */
    public boolean isForgotten(ConsumerRecord<?, ?> record) {
        return record.timestamp() < horizon
                && record.offset() < consumed.getOrDefault(new TopicPartition(record.topic(), record.partition()), 0L);
    }

    public byte @Nullable [] outcome(Ids ids) {
        byte[] stored = storedOutcomes.get(ids);
        return stored != null ? stored : newOutcomes.get(ids);
    }

    /** Outcomes are inserted in the order in which they were last put. */
    public void putOutcome(Ids ids, byte[] outcome) {
        newOutcomes.remove(ids);
        newOutcomes.put(ids, outcome);
    }

    public void removeOutcome(Ids ids) {
        newOutcomes.remove(ids);
        if (storedOutcomes.remove(ids) != null) {
            removedOutcomes.add(ids);
        }
    }

    /** Null unless the key is blocked or draining. */
    @Nullable
    public ParkedQueue queue(String key) {
        return queues.get(key);
    }

    public ParkedQueue openQueue(String key) {
        return queues.computeIfAbsent(key, absent -> new ParkedQueue(key, true));
    }

    public void write(Script script, boolean countParked) {
        if (!removedOutcomes.isEmpty()) {
            script.update(
                    sql("DELETE FROM {outcomes} WHERE ({key}, {id}) IN (SELECT * FROM unnest(?::text[], ?::text[]))"),
                    Script.texts(removedOutcomes, Ids::key),
                    Script.texts(removedOutcomes, Ids::id));
        }
        if (!newOutcomes.isEmpty()) {
            script.update(
                    statements.newOutcomes,
                    Script.texts(newOutcomes.keySet(), Ids::key),
                    Script.texts(newOutcomes.keySet(), Ids::id),
                    newOutcomes.values().toArray(byte[][]::new));
        }
        List<Parked> rows = queues.values().stream()
                .flatMap(queue -> queue.changes().stream())
                .toList();
        if (!rows.isEmpty()) {
            script.update(
                    sql(PARK),
                    Script.texts(rows, Parked::key),
                    Script.texts(rows, Parked::id),
                    Script.texts(rows, row -> row.state().name()),
                    rows.stream()
                            .map(row -> requireNonNullElse(row.record(), new byte[0]))
                            .toArray(byte[][]::new),
                    Script.texts(rows, row -> requireNonNullElse(row.traceId(), "")),
                    Script.texts(rows, row -> requireNonNullElse(row.errorId(), "")),
                    Script.texts(rows, row -> requireNonNullElse(row.failureJson(), "")));
        }
        if (countParked && !queues.isEmpty()) {
            script.query(
                    sql(COUNT_PARKED),
                    row -> requireNonNull(queues.get(row.getString(1))).counted(row.getString(2), row.getLong(3)),
                    (Object) queues.keySet().toArray(String[]::new));
        }
    }

    private String sql(String template) {
        return TableNames.fill(statements.tables, template);
    }
}
