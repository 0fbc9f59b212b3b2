package dev.cartflow.postgres;

import dev.cartflow.postgres.sql.TableNames;
import dev.cartflow.postgres.sql.Transactions;
import java.util.List;
import java.util.stream.Stream;

/** Shows an operator which keys of an inbox are blocked, and what waits behind them. */
final class BlockedKeys<T> {
    private static final String HEADS = """
            SELECT {key} AS key, {id} AS id, error_id, parked_at AS since,
                (SELECT count(*) FROM {parked} WHERE {key} = head.{key} AND state = 'PARKED') AS parked_count
            FROM {parked} head
            WHERE state IN ('FAILED', 'DEAD_LETTERED') AND {key} > ? ORDER BY {key} LIMIT ?""";

    private static final String PARKED =
            "SELECT record FROM {parked} WHERE {key} = ? AND state = 'PARKED' ORDER BY seq LIMIT ?";

    private final Tables tables;
    private final Transactions transactions;
    private final KeyedReader<T> records;

    BlockedKeys(Tables tables, Transactions transactions, KeyedReader<T> records) {
        this.tables = tables;
        this.transactions = transactions;
        this.records = records;
    }

    List<Inbox.BlockedKey> page(String after, int limit) {
        return transactions.query(jdbc -> jdbc.sql(TableNames.fill(tables, HEADS))
                .params(after, limit)
                .query(Inbox.BlockedKey.class)
                .list());
    }

    List<T> parked(String key, int limit) {
        List<byte[]> stored = transactions.query(jdbc -> jdbc.sql(TableNames.fill(tables, PARKED))
                .params(key, limit)
                .query((row, number) -> row.getBytes(1))
                .list());
        return stored.stream()
                .<T>flatMap(record -> Stream.ofNullable(records.valueOf(record)))
                .toList();
    }
}
