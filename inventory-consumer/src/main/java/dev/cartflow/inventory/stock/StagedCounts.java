package dev.cartflow.inventory.stock;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.inventory.stockfile.Count;
import dev.cartflow.inventory.stockfile.CountSource;
import dev.cartflow.inventory.stockfile.CsvOptions;
import dev.cartflow.inventory.stockfile.StockFileException;
import dev.cartflow.postgres.Script;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.RowCallbackHandler;
import org.springframework.jdbc.core.simple.JdbcClient;

/** An import's counts in the temporary table {@code counts}, so that the heap never holds a large file's rows. */
final class StagedCounts {
    private static final int CHUNK = 10_000;

    /** The first row of an item and the first that differs from it, for the earliest such item. */
    private static final String DIFFERING = """
            WITH first AS (
                SELECT item_id, min(location) AS location, min(place) AS place, (array_agg({what} ORDER BY place))[1] AS value
                FROM counts WHERE {what} IS NOT NULL AND item_id = (
                    SELECT item_id FROM counts GROUP BY item_id {by} HAVING min({what}) <> max({what}) ORDER BY min(place) LIMIT 1)
                GROUP BY item_id {by} HAVING min({what}) <> max({what}) LIMIT 1)
            SELECT item_id, first.place AS first_place, first.value AS first_value, c.place, c.{what} AS value
            FROM first JOIN counts c USING (item_id {by}) WHERE c.{what} <> first.value ORDER BY c.place LIMIT 1""";

    private static final String SKIP_ITEMS = """
            WITH gone AS (
                DELETE FROM counts c USING (SELECT item_id, min(place) AS place FROM bad_rows GROUP BY item_id) bad
                WHERE c.item_id = bad.item_id RETURNING c.place, c.item_id, c.on_hand, bad.place AS bad_place)
            SELECT place, item_id, bad_place, count(*) OVER () FROM gone WHERE on_hand IS NOT NULL ORDER BY place LIMIT ?""";

    private record Difference(String itemId, long firstPlace, long firstValue, long place, long value) {}

    private final JdbcClient jdbc;
    private final String placeName;
    private final List<Count> chunk = new ArrayList<>();
    private final List<CountSource.BadRow> badRows = new ArrayList<>();
    final CountSource.Reading reading;
    boolean hasExpected;
    private boolean hasSettings;
    private boolean hasNoCount;

    /** Call it in a transaction, at whose end the table is dropped. */
    StagedCounts(JdbcClient jdbc, CountSource source) {
        this.jdbc = jdbc;
        this.placeName = source.placeName();
        jdbc.sql("""
                CREATE TEMPORARY TABLE counts
                    (place bigint, item_id text COLLATE "C", on_hand bigint, expected bigint, location bigint,
                     cap integer, allow_backorder integer, for_sale integer)
                ON COMMIT DROP;
                CREATE TEMPORARY TABLE bad_rows (place bigint, item_id text COLLATE "C") ON COMMIT DROP""").update();
        CountSource.Reading read = source.read(this::add, this::addBad);
        insert();
        jdbc.sql("ANALYZE counts").update();
        this.reading = read.skippedCount() == 0 ? read : skipWholeItems(read);
    }

    private void addBad(CountSource.BadRow row) {
        badRows.add(row);
        if (badRows.size() == CHUNK) {
            insertBad();
        }
    }

    private void insertBad() {
        jdbc.sql("INSERT INTO bad_rows SELECT * FROM unnest(?::bigint[], ?::text[])")
                .params(
                        Script.numbers(badRows, CountSource.BadRow::place),
                        Script.texts(badRows, CountSource.BadRow::itemId))
                .update();
        badRows.clear();
    }

    /** Without its bad row, an item's other locations would be stored as its whole stock. */
    private CountSource.Reading skipWholeItems(CountSource.Reading read) {
        insertBad();
        List<CountSource.Skipped> skipped = new ArrayList<>(read.skipped());
        AtomicLong further = new AtomicLong();
        jdbc.sql(SKIP_ITEMS).param(CountSource.Reading.LISTED).query(row -> {
            further.set(row.getLong(4));
            skipped.add(new CountSource.Skipped(
                    row.getLong(1),
                    "item %s is skipped whole, because its row in %s %d is bad"
                            .formatted(StockFileException.quote(row.getString(2)), placeName, row.getLong(3))));
        });
        return new CountSource.Reading(
                read.columns(),
                skipped.stream()
                        .sorted(Comparator.comparingLong(CountSource.Skipped::line))
                        .limit(CountSource.Reading.LISTED)
                        .toList(),
                read.skippedCount() + further.get(),
                read.warnings());
    }

    private void add(Count count) {
        hasExpected |= count.expected() != null;
        hasNoCount |= count.onHand() == null;
        hasSettings |= !count.settings().equals(Count.Settings.UNCHANGED);
        chunk.add(count);
        if (chunk.size() == CHUNK) {
            insert();
        }
    }

    private void insert() {
        jdbc.sql("""
                INSERT INTO counts SELECT place, item_id, nullif(on_hand, -1), nullif(expected, -1), location,
                    nullif(cap, -1), nullif(allow_backorder, -1), nullif(for_sale, -1)
                FROM unnest(?::bigint[], ?::text[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[])
                    u (place, item_id, on_hand, expected, location, cap, allow_backorder, for_sale)""")
                .params(
                        Script.numbers(chunk, Count::place),
                        Script.texts(chunk, Count::itemId),
                        Script.numbers(chunk, count -> requireNonNullElse(count.onHand(), -1L)),
                        Script.numbers(chunk, count -> requireNonNullElse(count.expected(), -1L)),
                        Script.numbers(chunk, Count::location),
                        Script.numbers(
                                chunk,
                                count -> requireNonNullElse(count.settings().cap(), -1)),
                        Script.numbers(chunk, count -> number(count.settings().allowBackorder())),
                        Script.numbers(chunk, count -> number(count.settings().forSale())))
                .update();
        chunk.clear();
    }

    private static long number(@Nullable Boolean flag) {
        return flag == null ? -1 : flag ? 1 : 0;
    }

    /** Rejects an item about which two rows disagree. With a location chosen, its rows at several places add up. */
    void refuseConflicts(boolean locationIsChosen) {
        CountSource.ColumnsTaken columns = reading.columns();
        if (columns != null && hasNoCount) {
            refuseHalfFilled();
        }
        if (columns != null && columns.location() != null && !locationIsChosen) {
            String column = StockFileException.quote(columns.location());
            differing("location", "").ifPresent(found -> {
                throw refusal(
                        found,
                        "is at another %s than in %s %d. With %s, name one location, or * for the sum"
                                .formatted(column, placeName, found.firstPlace(), CsvOptions.LOCATION));
            });
        }
        refuseTwo("on_hand", "count", ", location", Long::valueOf);
        if (hasExpected) {
            refuseTwo("expected", "expectedOnHand", "", Long::valueOf);
        }
        if (hasSettings) {
            refuseTwo("cap", "maxPerCart", "", Long::valueOf);
            refuseTwo("allow_backorder", "allowBackorder", "", flag -> flag == 1);
            refuseTwo("for_sale", "forSale", "", flag -> flag == 1);
        }
    }

    /** A recount form's empty rows are skipped, unless the item has a count at another location. */
    private void refuseHalfFilled() {
        jdbc.sql("""
                SELECT min(place) FILTER (WHERE on_hand IS NULL) AS place, item_id FROM counts GROUP BY item_id
                HAVING count(on_hand) BETWEEN 1 AND count(*) - 1 ORDER BY 1 LIMIT 1""").query((RowCallbackHandler) row -> {
            throw refusal(
                    row.getLong(1),
                    row.getString(2),
                    "has a new count at another location, but none here. Fill it in, or name one location with "
                            + CsvOptions.LOCATION);
        });
        jdbc.sql("DELETE FROM counts WHERE on_hand IS NULL").update();
    }

    private void refuseTwo(String column, String name, String by, LongFunction<Object> shown) {
        differing(column, by).ifPresent(found -> {
            throw refusal(
                    found,
                    "has the %s %s here but %s in %s %d; keep one of them"
                            .formatted(
                                    name,
                                    shown.apply(found.value()),
                                    shown.apply(found.firstValue()),
                                    placeName,
                                    found.firstPlace()));
        });
    }

    private Optional<Difference> differing(String column, String by) {
        return jdbc.sql(DIFFERING.replace("{what}", column).replace("{by}", by))
                .query(Difference.class)
                .optional();
    }

    private StockFileException refusal(Difference found, String problem) {
        return refusal(found.place(), found.itemId(), problem);
    }

    StockFileException refusal(long place, String itemId, String problem) {
        return new StockFileException(placeName, place, "item " + StockFileException.quote(itemId) + " " + problem);
    }
}
