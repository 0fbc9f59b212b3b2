package dev.cartflow.inventory.stockfile;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Turns the rows below a header into counts. */
final class CsvRows {
    static final Pattern WHOLE_NUMBER = Pattern.compile("(\\d{1,13})([.,]0*)?");

    private static final int LOCATIONS_NAMED = 10;
    private static final Pattern INVISIBLE = Pattern.compile("[\\h\\p{Cf}]");

    /** The end-of-file mark of old Windows programs. */
    private static final String CTRL_Z = "\u001A";

    private final SelectedColumns columns;
    private final CsvOptions options;
    private final Consumer<CountSource.BadRow> badRows;
    private final boolean isForm;
    private final ShopConventions conventions;
    private final RivalIds rivalIds;
    private final RivalCounts rivalCounts;
    private final List<CountSource.Skipped> skipped = new ArrayList<>();
    private final Set<String> otherLocations = new LinkedHashSet<>();
    private long skippedCount;
    private long rowsAtLocation;
    private long filledRows;
    private long sum;

    CsvRows(SelectedColumns columns, CsvOptions options, Consumer<CountSource.BadRow> badRows) {
        this.badRows = badRows;
        this.columns = columns;
        this.options = options;
        this.isForm = columns.isForm();
        this.conventions = new ShopConventions(columns, options);
        this.rivalIds = new RivalIds(columns, options);
        this.rivalCounts = new RivalCounts(columns, options);
    }

    /** Null for a row that gives no count. */
    @Nullable
    Count read(List<String> row, long line) {
        String count = cell(row, columns.count());
        if (row.stream().allMatch(cell -> cell.isBlank() || cell.equals(CTRL_Z))
                || (!count.isEmpty()
                        && !Character.isDigit(count.charAt(0))
                        && columns.header().isRepeatedBy(row))
                || !isAtTheLocation(row)) {
            return null;
        }
        if (isForm && count.isEmpty()) {
            return unfilled(row, line);
        }
        if (conventions.isNotCounted(count)) {
            list(
                    line,
                    "not counted, because the shop tracks no stock for "
                            + StockFileException.quote(conventions.id(row)));
            return null;
        }
        filledRows++;
        Count read;
        try {
            read = count(row, line);
        } catch (StockFileException bad) {
            skip(bad);
            reportItem(conventions.id(row), line);
            return null;
        }
        conventions.checkColumns(row, line);
        rivalIds.check(row);
        rivalCounts.check(row, requireNonNull(read.onHand()), line);
        return read;
    }

    CountSource.Reading finish(long headerLine, @Nullable String sheet) {
        rivalIds.finish(headerLine);
        if (rowsAtLocation == 0 && !otherLocations.isEmpty()) {
            throw StockFileException.atLine(
                    headerLine,
                    "no row is at " + StockFileException.quote(requireNonNull(options.location())) + ". For "
                            + CsvOptions.LOCATION + ", the file has " + String.join(", ", otherLocations));
        }
        if (filledRows == 0 && columns.isShopifyForm()) {
            throw StockFileException.atLine(
                    headerLine,
                    "no row has a new count in " + columns.header().quoted(columns.count())
                            + ". To take the current ones, name their column with " + columns.advice());
        }
        return new CountSource.Reading(columns.taken(sheet), skipped, skippedCount, rivalCounts.warnings());
    }

    private boolean isAtTheLocation(List<String> row) {
        String wanted = options.location();
        if (wanted == null
                || options.sumsLocations()
                || columns.locations().stream()
                        .anyMatch(column -> cell(row, column).equalsIgnoreCase(wanted))) {
            rowsAtLocation++;
            return true;
        }
        if (otherLocations.size() < LOCATIONS_NAMED) {
            otherLocations.add(
                    StockFileException.quote(cell(row, columns.locations().get(0))));
        }
        return false;
    }

    private Count count(List<String> row, long line) {
        String id = conventions.id(row);
        String count = cell(row, columns.count());
        if (id.isEmpty() || count.isEmpty()) {
            throw StockFileException.atLine(
                    line, "the row has no " + (id.isEmpty() ? "id" : "count") + "; fill it in or remove the row");
        }
        // An unquoted 1,234 would otherwise be read as 1.
        int width = columns.header().width();
        if (row.stream().skip(width).anyMatch(cell -> !cell.isBlank())) {
            throw StockFileException.atLine(
                    line,
                    "the row has " + row.size() + " cells but the header has " + width
                            + "; quote a value that holds the delimiter");
        }
        if (conventions.hasSeveralIds(row)) {
            throw StockFileException.atLine(
                    line,
                    "the row has one count for several SKUs, " + StockFileException.quote(id)
                            + "; give each a row of its own");
        }
        String itemId = Cells.itemId(id, line);
        long onHand = Cells.count(count, line);
        if (Cells.isTotal(id) && onHand == sum) {
            throw StockFileException.atLine(
                    line, "this looks like the total of the rows above, not an item; remove the row");
        }
        String expected = cell(row, columns.expected());
        Count read = new Count(
                line,
                itemId,
                conventions.isDisabled(row) ? 0 : onHand,
                expected.isEmpty() ? null : Cells.count(expected, line),
                Count.Settings.UNCHANGED,
                location(row));
        sum += onHand;
        return read;
    }

    private long location(List<String> row) {
        if (columns.locations().isEmpty()) {
            return 0;
        }
        String name =
                columns.locations().stream().map(column -> cell(row, column)).collect(Collectors.joining("\n"));
        return UUID.nameUUIDFromBytes(name.getBytes(UTF_8)).getMostSignificantBits();
    }

    private void skip(StockFileException bad) {
        if (!options.skipBadRows()) {
            throw StockFileException.atLine(bad.place(), bad.problem() + ". To skip such rows, use " + CsvOptions.SKIP);
        }
        list(bad.place(), bad.problem());
    }

    private void list(long line, String problem) {
        if (skippedCount++ < CountSource.Reading.LISTED) {
            skipped.add(new CountSource.Skipped(line, problem));
        }
    }

    /** A row that is bad because of an invisible character around its id still belongs to that item. */
    private void reportItem(String id, long line) {
        if (columns.locations().isEmpty()) {
            return;
        }
        String visible = INVISIBLE.matcher(id).replaceAll(found -> " "
                .repeat(found.group().length()));
        int from = visible.length() - visible.stripLeading().length();
        String bare = id.substring(from, Math.max(from, visible.stripTrailing().length()));
        try {
            badRows.accept(new CountSource.BadRow(line, Cells.itemId(bare, line)));
        } catch (StockFileException noItem) {
            // No good row has such an id.
        }
    }

    /** An empty row of a form has no count, but shows that the item's other rows are not its whole stock. */
    private @Nullable Count unfilled(List<String> row, long line) {
        try {
            return columns.locations().isEmpty()
                    ? null
                    : new Count(
                            line,
                            Cells.itemId(conventions.id(row), line),
                            null,
                            null,
                            Count.Settings.UNCHANGED,
                            location(row));
        } catch (StockFileException noItem) {
            return null;
        }
    }

    static String cell(List<String> row, int column) {
        return column >= 0 && column < row.size() ? row.get(column) : "";
    }
}
