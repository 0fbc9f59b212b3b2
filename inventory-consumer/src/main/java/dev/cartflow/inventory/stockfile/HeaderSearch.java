package dev.cartflow.inventory.stockfile;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Looks for the header among a table's first rows, since a title may stand above it. */
final class HeaderSearch {
    static final int LINES = 100;

    private final CsvOptions options;
    private @Nullable StockFileException nearest;
    private Header widest = new Header(List.of());

    HeaderSearch(CsvOptions options) {
        this.options = options;
    }

    /** Null if the row is not a header. */
    @Nullable
    SelectedColumns offer(List<String> cells, long line) {
        Header header = new Header(cells);
        SelectedColumns columns = SelectedColumns.find(header, options, line);
        String lack = columns == null && nearest == null ? SelectedColumns.lack(header, options) : null;
        if (lack != null) {
            nearest = StockFileException.atLine(line, lack);
        }
        widest = header.width() > widest.width() ? header : widest;
        return columns;
    }

    /** Why none of the rows offered is a header. */
    StockFileException failure() {
        return nearest != null
                ? nearest
                : StockFileException.atLine(
                        1,
                        "no header row names an id column (itemId, SKU, StockCode) and a count column (onHand, Qty, Quantity); add one above the items, or name yours with "
                                + CsvOptions.ID + " and " + CsvOptions.COUNT
                                + (widest.width() < 2 ? "" : ": " + widest.allQuoted()));
    }
}
