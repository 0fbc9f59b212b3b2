package dev.cartflow.inventory.stockfile;

import java.io.IOException;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.QuoteMode;

/** Writes stock that a spreadsheet opens without running anything, and that {@link CsvCounts} reads back unchanged. */
public final class CsvExport {
    private static final CSVFormat USUAL =
            CSVFormat.RFC4180.builder().setRecordSeparator('\n').get();
    private static final CSVFormat QUOTED =
            USUAL.builder().setQuoteMode(QuoteMode.NON_NUMERIC).get();

    /** A spreadsheet may split at semicolons too, and a reader trims bare spaces of any width. */
    private static final Pattern NEEDS_QUOTES = Pattern.compile(";|^\\p{javaWhitespace}|\\p{javaWhitespace}$");

    private final Appendable out;

    public CsvExport(Appendable out) throws IOException {
        this.out = out;
        USUAL.printRecord(out, "itemId", "onHand", "reserved", "available");
    }

    public void write(String itemId, long onHand, long reserved, long available) throws IOException {
        CSVFormat format = NEEDS_QUOTES.matcher(itemId).find() ? QUOTED : USUAL;
        format.printRecord(out, Cells.guard(itemId), onHand, reserved, available);
    }
}
