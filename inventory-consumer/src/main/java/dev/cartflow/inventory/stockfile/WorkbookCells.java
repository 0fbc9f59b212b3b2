package dev.cartflow.inventory.stockfile;

import static java.util.Objects.requireNonNullElse;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import javax.xml.stream.XMLStreamReader;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Row;

/** The text of a workbook's cells, as a clean CSV file would have it. A formula gives its saved result. */
final class WorkbookCells {
    /** A spreadsheet keeps this many digits. Further ones are the noise of binary fractions, or zeros for digits that it lost. */
    private static final MathContext KEPT_DIGITS = new MathContext(15);

    private static final int MAX_SCALE = 30;
    private static final Pattern LEADING_ZEROS = Pattern.compile("0{2,64}");

    /** A format's quoted text, escaped characters, colours and conditions. */
    private static final Pattern LITERALS = Pattern.compile("\"[^\"]*\"|[\\\\_*].|\\[[^]]*]");

    private static final Pattern DATE_CODES = Pattern.compile("(?i)[dmyh]");

    /** Longer than any id, count or header. Thousands of cells can share one text, which would be copied for each. */
    private static final int TEXT_CHARS = 300;

    private final SavedResults results = new SavedResults();

    private final Map<String, Boolean> isDate = new HashMap<>();

    private boolean hasStyles;

    /** Takes each XML event of the workbook, before any row is read. */
    void see(XMLStreamReader xml) {
        results.see(xml);
        hasStyles |= xml.isStartElement()
                && xml.getLocalName().equals("Override")
                && String.valueOf(xml.getAttributeValue(null, "ContentType")).endsWith("styles+xml");
    }

    /** The reader fails if it is asked for formats that the workbook lacks. */
    ReadingOptions readingOptions() {
        return new ReadingOptions(hasStyles, true);
    }

    List<String> of(Row row) {
        List<String> cells = new ArrayList<>(row.getCellCount());
        row.forEach(cell -> cells.add(cell == null ? "" : text(cell)));
        while (!cells.isEmpty() && cells.get(cells.size() - 1).isEmpty()) {
            cells.remove(cells.size() - 1);
        }
        return cells;
    }

    private String text(Cell cell) {
        if (cell.getFormula() != null && results.isPlaceholder(cell.getText())) {
            return Cells.NO_RESULT;
        }
        if (cell.getValue() instanceof BigDecimal number) {
            String format = requireNonNullElse(cell.getDataFormatString(), "");
            return isDate.computeIfAbsent(format, WorkbookCells::showsADate) ? Cells.DATE : text(number, format);
        }
        String text = cell.getText();
        return text.substring(0, Math.min(text.length(), TEXT_CHARS)).strip();
    }

    private static boolean showsADate(String format) {
        return DATE_CODES.matcher(LITERALS.matcher(format).replaceAll("")).find();
    }

    private static String text(BigDecimal number, String format) {
        BigDecimal kept = number.round(KEPT_DIGITS).stripTrailingZeros();
        if (kept.scale() > MAX_SCALE || kept.precision() - (long) kept.scale() > KEPT_DIGITS.getPrecision()) {
            return Double.toString(kept.doubleValue()).replaceFirst("E(?=\\d)", "E+");
        }
        String plain = kept.toPlainString();
        boolean isPadded = kept.scale() <= 0
                && kept.signum() >= 0
                && LEADING_ZEROS.matcher(format).matches();
        return isPadded ? "0".repeat(Math.max(0, format.length() - plain.length())) + plain : plain;
    }
}
