package dev.cartflow.inventory.stockfile;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.Row;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;
import org.jspecify.annotations.Nullable;

/** Reads one sheet of an .xlsx workbook by the rules for CSV. A line is a row, as the spreadsheet numbers it. */
public final class WorkbookCounts implements CountSource {
    private static final byte[] ZIP = {'P', 'K', 3, 4};

    /** Starts an .xls file, and the container in which an encrypted workbook is kept. */
    private static final byte[] COMPOUND_FILE = HexFormat.of().parseHex("d0cf11e0a1b11ae1");

    private static final byte[] ENCRYPTED = "EncryptedPackage".getBytes(StandardCharsets.UTF_16LE);

    private record Table(Sheet sheet, long headerLine, SelectedColumns columns) {}

    private final byte[] file;
    private final @Nullable String sheet;
    private final CsvOptions options;
    private final WorkbookCells texts = new WorkbookCells();

    /** @param sheet a name, or a number from 1; null for the one visible sheet that has a header */
    public WorkbookCounts(byte[] file, @Nullable String sheet, CsvOptions options) {
        this.file = file;
        this.sheet = sheet;
        this.options = options;
    }

    /** Also true for the kinds of workbook that are refused. */
    public static boolean isWorkbook(byte[] file) {
        return has(file, 0, ZIP) || has(file, 0, COMPOUND_FILE);
    }

    @Override
    public Reading read(Consumer<Count> counts, Consumer<BadRow> badRows) {
        if (has(file, 0, COMPOUND_FILE)) {
            throw StockFileException.ofFile(
                    IntStream.range(0, file.length).anyMatch(at -> has(file, at, ENCRYPTED))
                            ? "The workbook is encrypted; save it without a password"
                            : "This is an .xls workbook, which is not read; save it as .xlsx or CSV");
        }
        try {
            // From memory, the reader would copy the file twice.
            Path copy = Files.createTempFile("cartflow-stock-", ".xlsx");
            try {
                Files.write(copy, file);
                return read(copy, counts, badRows);
            } finally {
                Files.delete(copy);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Reading read(Path copy, Consumer<Count> counts, Consumer<BadRow> badRows) throws IOException {
        try (ReadableWorkbook workbook = parsing(() -> {
            WorkbookLimits.check(copy, texts::see);
            return new ReadableWorkbook(copy.toFile(), texts.readingOptions());
        })) {
            Table table = table(workbook.getSheets().toList());
            CsvRows rows = new CsvRows(table.columns(), options, badRows);
            try (Stream<Row> stream = parsing(table.sheet()::openStream)) {
                for (Iterator<Row> all = stream.iterator(); parsing(all::hasNext); ) {
                    Row row = all.next();
                    Count count =
                            row.getRowNum() > table.headerLine() ? rows.read(cells(row, table), row.getRowNum()) : null;
                    if (count != null) {
                        counts.accept(count);
                    }
                }
            }
            return rows.finish(table.headerLine(), table.sheet().getName());
        }
    }

    /** A note to the right of the table is no sign of a split value, as it would be in CSV. */
    private List<String> cells(Row row, Table table) {
        List<String> cells = texts.of(row);
        return cells.subList(0, Math.min(cells.size(), table.columns().header().width()));
    }

    private Table table(List<Sheet> sheets) {
        HeaderSearch search = new HeaderSearch(options);
        List<Table> tables = new ArrayList<>();
        for (Sheet candidate : candidates(sheets)) {
            try (Stream<Row> stream = parsing(candidate::openStream)) {
                for (Iterator<Row> all = stream.limit(HeaderSearch.LINES).iterator(); parsing(all::hasNext); ) {
                    Row row = all.next();
                    SelectedColumns columns = search.offer(texts.of(row), row.getRowNum());
                    if (columns != null) {
                        tables.add(new Table(candidate, row.getRowNum(), columns));
                        break;
                    }
                }
            }
        }
        if (tables.size() > 1) {
            throw StockFileException.ofFile("Several sheets have counts. Choose one with " + CsvOptions.SHEET + ": "
                    + names(tables.stream().map(Table::sheet)));
        }
        return tables.stream().findFirst().orElseThrow(search::failure);
    }

    private List<Sheet> candidates(List<Sheet> sheets) {
        if (sheet == null) {
            return sheets.stream()
                    .filter(any -> any.getVisibility() == SheetVisibility.VISIBLE)
                    .toList();
        }
        return Stream.concat(
                        sheets.stream().filter(any -> sheet.equalsIgnoreCase(any.getName())),
                        sheets.stream().filter(any -> sheet.equals(Integer.toString(any.getIndex() + 1))))
                .findFirst()
                .map(List::of)
                .orElseThrow(() -> StockFileException.ofFile("The workbook has no sheet %s. For %s, it has %s"
                        .formatted(StockFileException.quote(sheet), CsvOptions.SHEET, names(sheets.stream()))));
    }

    private static String names(Stream<Sheet> sheets) {
        return sheets.map(any -> StockFileException.quote(String.valueOf(any.getName())))
                .collect(Collectors.joining(", "));
    }

    /** The reader meets a damaged file with exceptions of any type. */
    private static <T> T parsing(Callable<T> step) {
        try {
            return step.call();
        } catch (StockFileException e) {
            throw e;
        } catch (Exception e) {
            throw StockFileException.ofFile(
                    "The file is damaged, or is an archive but no .xlsx workbook; save it as .xlsx or CSV");
        }
    }

    private static boolean has(byte[] file, int at, byte[] bytes) {
        return at + bytes.length <= file.length && Arrays.equals(file, at, at + bytes.length, bytes, 0, bytes.length);
    }
}
