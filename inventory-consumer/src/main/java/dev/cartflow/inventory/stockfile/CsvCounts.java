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
    private static final int ROW_CHARS = 256 * 1024;

    private record Layout(long line, CSVFormat format, SelectedColumns columns) {}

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
    private final CsvOptions options;

    public CsvCounts(byte[] file, @Nullable Charset declared, CsvOptions options) {
        this.options = options;
        this.file = file;
        this.declared = declared;
    }

    @Override
    public Reading read(Consumer<Count> counts, Consumer<BadRow> badRows) {
        RowBound bound = new RowBound(TextFile.open(file, declared));
        BufferedReader text = new BufferedReader(bound);
        Layout layout = header(text, bound);
        long line = layout.line() + 1;
        CsvRows rows = new CsvRows(layout.columns(), options, badRows);
        try (CSVParser parser = layout.format().parse(text)) {
            for (CSVRecord record : parser) {
                bound.chars = 0;
                Count count = rows.read(record.toList(), line);
                if (count != null) {
                    counts.accept(count);
                }
                line = layout.line() + parser.getCurrentLineNumber() + 1;
            }
        } catch (IOException | UncheckedIOException e) {
            throw StockFileException.atLine(
                    line,
                    "a quote is misplaced or never closed, or the row is longer than " + ROW_CHARS + " characters");
        }
        return rows.finish(layout.line(), null);
    }

    private Layout header(BufferedReader text, RowBound bound) {
        int line = 1;
        HeaderSearch search = new HeaderSearch(options);
        try {
            for (String row = text.readLine(); row != null && line <= HeaderSearch.LINES; row = text.readLine()) {
                bound.chars = 0;
                for (int i = 0; i < DELIMITERS.length(); i++) {
                    CSVFormat format = CSVFormat.RFC4180
                            .builder()
                            .setDelimiter(DELIMITERS.charAt(i))
                            .setIgnoreSurroundingSpaces(true)
                            .get();
                    SelectedColumns columns = search.offer(cells(row, format), line);
                    if (columns != null) {
                        return new Layout(line, format, columns);
                    }
                }
                line++;
            }
        } catch (IOException e) {
            throw StockFileException.atLine(line, "the row is longer than " + ROW_CHARS + " characters");
        }
        throw search.failure();
    }

    private static List<String> cells(String row, CSVFormat format) {
        try (CSVParser parser = CSVParser.parse(row, format)) {
            return parser.stream().findFirst().map(CSVRecord::toList).orElse(List.of());
        } catch (IOException | UncheckedIOException otherDelimiter) {
            return List.of();
        }
    }
}
