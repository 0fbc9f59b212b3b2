package dev.cartflow.inventory.stock;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cartflow.inventory.stockfile.CountSource;
import dev.cartflow.inventory.stockfile.CsvOptions;
import dev.cartflow.inventory.stockfile.StockFileException;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;

/** What an import has done, or would do. */
@Schema(name = "Summary")
record ImportSummary(
        long items,
        long added,
        long changed,
        boolean dryRun,
        List<Change> changes,
        @JsonInclude(JsonInclude.Include.NON_NULL) CountSource.@Nullable ColumnsTaken columns,
        List<CountSource.Skipped> skipped,
        long skippedCount,
        List<String> warnings) {

    private static final int CHANGES_SHOWN = 1_000;
    private static final int ITEMS_NAMED = 10;

    private static final String CHANGES = """
            SELECT item_id, CASE WHEN old_count IS NOT NULL THEN greatest(0, old_count) END AS "from",
                greatest(0, coalesce(new_count, old_count)) AS "to", cap AS max_per_cart, allow_backorder, for_sale
            FROM changes WHERE differs ORDER BY item_id LIMIT ?""";

    private static final String TOTALS =
            "SELECT count(*) AS items, count(old_count) AS known, count(old_count) FILTER (WHERE differs) AS changed FROM changes";

    /** A setting is present if it changes. {@code maxPerCart} is 0 if the cap is removed. */
    record Change(
            String itemId,
            @Nullable Long from,
            long to,

            @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
            Integer maxPerCart,

            @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
            Boolean allowBackorder,

            @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
            Boolean forSale) {}

    private record Totals(long items, long known, long changed) {}

    private record Units(String itemId, long units, long items) {}

    /** Reads the temporary table {@code changes}, before the import applies it. */
    static ImportSummary read(JdbcClient jdbc, CountSource.Reading reading, boolean dryRun) {
        Totals totals = jdbc.sql(TOTALS).query(Totals.class).single();
        List<String> warnings = new ArrayList<>(reading.warnings());
        CountSource.ColumnsTaken columns = reading.columns();
        if (columns != null && totals.items() > 0 && totals.known() == 0 && hasStock(jdbc)) {
            warnings.add(
                    "The file matches none of the items in the stock. Check that %s has their ids, or name the column with %s"
                            .formatted(StockFileException.quote(columns.id()), CsvOptions.ID));
        }
        itemsWith(jdbc, "CASE WHEN NOT includes_pending THEN pending END")
                .ifPresent(
                        items -> warnings.add(
                                "Unpaid orders have pending units of " + items
                                        + ". If your counts include those, they can be sold twice: import with --includes-pending (includesPending=true)"));
        itemsWith(jdbc, "CASE WHEN includes_pending THEN -old_count - pending ELSE -old_count END")
                .ifPresent(items -> warnings.add("The new counts replace the owed units of " + items
                        + ", so they must leave those out. For a delivery, send an adjustment"));
        return new ImportSummary(
                totals.items(),
                totals.items() - totals.known(),
                totals.changed(),
                dryRun,
                jdbc.sql(CHANGES).param(CHANGES_SHOWN).query(Change.class).list(),
                columns,
                reading.skipped(),
                reading.skippedCount(),
                warnings);
    }

    private static boolean hasStock(JdbcClient jdbc) {
        return jdbc.sql("SELECT EXISTS (SELECT FROM inventory.stock)")
                .query(Boolean.class)
                .single();
    }

    /** Names the first items whose count changes and for which the SQL expression is above 0. */
    private static Optional<String> itemsWith(JdbcClient jdbc, String units) {
        List<Units> first = jdbc.sql("""
                        SELECT item_id, %1$s AS units, count(*) OVER () AS items FROM changes
                        WHERE new_count IS NOT NULL AND %1$s > 0 ORDER BY item_id LIMIT ?""".formatted(units))
                .param(ITEMS_NAMED)
                .query(Units.class)
                .list();
        return first.stream()
                .findFirst()
                .map(any -> first.stream()
                                .map(item -> StockFileException.quote(item.itemId()) + " (" + item.units() + ")")
                                .collect(Collectors.joining(", "))
                        + (any.items() > first.size() ? " and " + (any.items() - first.size()) + " more items" : ""));
    }
}
