package dev.cartflow.inventory.stockfile;

import dev.cartflow.contracts.TextFile;
import java.io.BufferedReader;
import java.io.FilterReader;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.util.List;
import java.util.function.Consumer;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** Reads a delimited file. Its header row tells the delimiter and the columns, and may stand below a title. */
public final class CsvCounts implements CountSource {
    private static final String DELIMITERS = ",;\t|";
    private static final int HEADER_WITHIN_LINES = 100;
    private static final int ROW_CHARS = 256 * 1024;

    /** The end-of-file mark of old Windows programs. */
    private static final String CTRL_Z = "\u001A";

    private record Layout(long line, CSVFormat format, Columns columns) {}

    /** Keeps one row, or one quote that never closes, from filling the heap. */
    private static final class RowBound extends FilterReader {
        int chars;

        RowBound(Reader in) {
            super(in);
        }

        @Override
        public int read(char[] buffer, int offset, int length) throws IOException {
            int read = super.read(buffer, offset, length);
            chars += Math.max(0, read);
            if (chars > ROW_CHARS) {
                throw new IOException("The row is too long");
            }
            return read;
        }
    }

    private final byte[] file;
    private final @Nullable Charset declared;

    public CsvCounts(byte[] file, @Nullable Charset declared) {
        this.file = file;
        this.declared = declared;
    }

    @Override
    public String placeName() {
        return "line";
    }

    @Override
    public void read(Consumer<Count> counts) {
        if (file.length > 3 && file[0] == 'P' && file[1] == 'K' && file[2] == 3) {
            throw StockFileException.atLine(1, "this is a workbook or an archive; save it as CSV");
        }
        RowBound bound = new RowBound(TextFile.open(file, declared));
        BufferedReader text = new BufferedReader(bound);
        Layout layout = header(text, bound);
        long line = layout.line() + 1;
        long sum = 0;
        try (CSVParser parser = layout.format().parse(text)) {
            for (CSVRecord record : parser) {
                bound.chars = 0;
                Count count = count(record.toList(), layout.columns(), line, sum);
                if (count != null) {
                    counts.accept(count);
                    sum += count.onHand();
                }
                line = layout.line() + parser.getCurrentLineNumber() + 1;
            }
        } catch (IOException | UncheckedIOException e) {
            throw StockFileException.atLine(
                    line,
                    "a quote is misplaced or never closed, or the row is longer than " + ROW_CHARS + " characters");
        }
    }

    private static Layout header(BufferedReader text, RowBound bound) {
        int line = 1;
        try {
            for (String row = text.readLine(); row != null && line <= HEADER_WITHIN_LINES; row = text.readLine()) {
                bound.chars = 0;
                for (int i = 0; i < DELIMITERS.length(); i++) {
                    CSVFormat format = CSVFormat.RFC4180
                            .builder()
                            .setDelimiter(DELIMITERS.charAt(i))
                            .setIgnoreSurroundingSpaces(true)
                            .get();
                    Columns columns = Columns.find(cells(row, format), line);
                    if (columns != null) {
                        return new Layout(line, format, columns);
                    }
                }
                line++;
            }
        } catch (IOException e) {
            throw StockFileException.atLine(line, "the row is longer than " + ROW_CHARS + " characters");
        }
        throw StockFileException.atLine(
                1,
                "no header row names an id column (itemId, SKU, StockCode) and a count column (onHand, Qty, Quantity); add one above the items");
    }

    private static List<String> cells(String row, CSVFormat format) {
        try (CSVParser parser = CSVParser.parse(row, format)) {
            return parser.stream().findFirst().map(CSVRecord::toList).orElse(List.of());
        } catch (IOException | UncheckedIOException otherDelimiter) {
            return List.of();
        }
    }

    /** Null for a row that gives no count. */
    private static @Nullable Count count(List<String> row, Columns columns, long line, long sumAbove) {
        if (row.stream().allMatch(cell -> cell.isBlank() || cell.equals(CTRL_Z))) {
            return null;
        }
        String id = columns.id() < row.size() ? row.get(columns.id()) : "";
        String count = columns.count() < row.size() ? row.get(columns.count()) : "";
        if (id.isEmpty() || count.isEmpty()) {
            throw StockFileException.atLine(
                    line, "the row has no " + (id.isEmpty() ? "id" : "count") + "; fill it in or remove the row");
        }
        if (!Character.isDigit(count.charAt(0)) && columns.isRepeatedBy(row)) {
            return null;
        }
        // An unquoted 1,234 would otherwise be read as 1.
        if (row.stream().skip(columns.names().size()).anyMatch(cell -> !cell.isBlank())) {
            throw StockFileException.atLine(
                    line,
                    "the row has " + row.size() + " cells but the header has "
                            + columns.names().size() + "; quote a value that holds the delimiter");
        }
        Count result = new Count(line, Cells.itemId(id, line), Cells.count(count, line));
        if (Cells.isTotal(id) && result.onHand() == sumAbove) {
            throw StockFileException.atLine(
                    line, "this looks like the total of the rows above, not an item; remove the row");
        }
        return result;
    }
}
