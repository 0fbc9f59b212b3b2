package dev.cartflow.inventory.stockfile;

import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The columns that are read. A missing column's index is -1. */
record SelectedColumns(Header header, int id, int count, int expected, List<Integer> locations) {
    /** Null if the row is not a header. */
    static @Nullable SelectedColumns find(Header header, CsvOptions options, long line) {
        List<Integer> ids = header.ids(options.idColumn());
        List<Integer> counts = header.counts(options.countColumn());
        if (ids.isEmpty() || counts.isEmpty()) {
            return null;
        }
        SelectedColumns columns = new SelectedColumns(
                header,
                only(ids, "id", CsvOptions.ID, header, line),
                only(counts, "count", CsvOptions.COUNT, header, line),
                header.indexOf("expectedonhand"),
                header.locations(ids.get(0), counts.get(0)));
        if (columns.id == columns.count) {
            throw StockFileException.atLine(line, header.quoted(columns.id) + " cannot be both the id and the count");
        }
        if (options.location() != null && columns.locations.isEmpty()) {
            throw StockFileException.atLine(
                    line, "the header has no location column, so leave out " + CsvOptions.LOCATION);
        }
        return columns;
    }

    /** For a row with only an id column or only a count column, says which is missing. Otherwise null. */
    static @Nullable String lack(Header header, CsvOptions options) {
        boolean hasId = !header.ids(options.idColumn()).isEmpty();
        if (header.width() < 2
                || (!hasId && header.counts(options.countColumn()).isEmpty())) {
            return null;
        }
        String chosen = hasId ? options.countColumn() : options.idColumn();
        String lacking =
                chosen != null ? "column " + StockFileException.quote(chosen) : hasId ? "count column" : "id column";
        return "the header has no " + lacking + ". Name one with " + (hasId ? CsvOptions.COUNT : CsvOptions.ID) + ": "
                + header.allQuoted();
    }

    /** Whether the column is not read, and holds more than yes or no. */
    boolean isSpare(int column) {
        return column != id && column != count && !locations.contains(column) && !header.isFlag(column);
    }

    /** Whether the count column is one to fill in, so that an empty cell means no new count. */
    boolean isForm() {
        return expected >= 0 || isShopifyForm();
    }

    boolean isShopifyForm() {
        return count == header.indexOf("onhandnew");
    }

    /** Tells the user how to choose a count column that excludes sold units. */
    String advice() {
        int available = header.indexOf("available", "availablenoteditable");
        return CsvOptions.COUNT + (available < 0 ? "" : ", such as " + header.quoted(available));
    }

    CountSource.ColumnsTaken taken(@Nullable String sheet) {
        return new CountSource.ColumnsTaken(
                header.cell(id),
                header.cell(count),
                expected < 0 ? null : header.cell(expected),
                locations.isEmpty()
                        ? null
                        : locations.stream().map(header::cell).collect(Collectors.joining(", ")),
                sheet);
    }

    private static int only(List<Integer> found, String what, String option, Header header, long line) {
        if (found.size() > 1) {
            throw ambiguous(header, found.get(0), found.get(1), what, option, line);
        }
        return found.get(0);
    }

    static StockFileException ambiguous(Header header, int one, int other, String what, String option, long line) {
        return StockFileException.atLine(
                line,
                header.cell(one).equals(header.cell(other))
                        ? "two columns are named %s; rename one, and choose with %s"
                                .formatted(header.quoted(one), option)
                        : "both %s and %s could be the %s; choose one with %s"
                                .formatted(header.quoted(one), header.quoted(other), what, option));
    }
}
