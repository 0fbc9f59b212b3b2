package dev.cartflow.inventory.stockfile;

import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.Limits;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Parses and validates the id and count cells of a row. */
final class Cells {
    /** These stand for a workbook's cells that have no usable text. XML cannot hold the character that starts them. */
    static final String NO_RESULT = "\0a formula with no saved result; open the workbook in a spreadsheet and save it";

    static final String DATE = "\0a date; format the column as text and enter it again";

    private static final Pattern ERROR = Pattern.compile("#(N/A|NAME\\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)");

    /** Shopify puts an apostrophe before a SKU of digits, so that a spreadsheet keeps it as text. */
    private static final Pattern DIGITS = Pattern.compile("'*\\d+");

    /** Other programs write {@code ="00123"} to the same end. */
    private static final Pattern TEXT_FORMULA = Pattern.compile("=\"[^\"]+\"");

    /** A long number that a spreadsheet has rounded to scientific notation. */
    private static final Pattern MANGLED = Pattern.compile("\\d([.,]\\d+)?[eE]\\+\\d+");

    private static final Pattern TOTAL = Pattern.compile(
            "(?iu)((grand |sub-?)?(totals?|sum)|(gesamt)?(summe|ergebnis)|gesamt|totaal|totale|totalt|sum+a|razem|итого|всего|合計|合计|総計|합계):?");
    private static final Pattern FORMULA = Pattern.compile("(?s)\\h*[=+\\-@＝＋－＠].*");
    private static final Pattern INVISIBLE_EDGE = Pattern.compile("(?s)[\\h\\p{Cf}&&[^ ]].*|.*[\\h\\p{Cf}&&[^ ]]");

    /** A decimal mark or a thousands mark, depending on the country. */
    private static final Pattern AMBIGUOUS = Pattern.compile("[1-9]\\d{0,2}[.,]\\d{3}");

    private static final Pattern PLAIN = Pattern.compile("(\\d+)([.,]0*)?");
    private static final Pattern GROUPED =
            Pattern.compile("([1-9]\\d{0,2}([.,'’\\h])\\d{3}(?:\\2\\d{3})*)(?:(?!\\2)[.,]0+)?");
    private static final int MAX_COUNT_CHARS = 40;

    private Cells() {}

    /** Escapes an id with an apostrophe, so that a spreadsheet does not evaluate it and an import accepts it. */
    static String guard(String itemId) {
        return needsGuard(itemId) || isGuarded(itemId) ? "'" + itemId : itemId;
    }

    private static boolean isGuarded(String cell) {
        return cell.startsWith("'") && (needsGuard(cell) || DIGITS.matcher(cell).matches());
    }

    private static boolean needsGuard(String text) {
        String bare = text.replaceFirst("^'+", "");
        return Stream.of(FORMULA, ERROR, MANGLED, TOTAL, INVISIBLE_EDGE)
                .anyMatch(pattern -> pattern.matcher(bare).matches());
    }

    static boolean isTotal(String cell) {
        return cell.length() <= 16 && TOTAL.matcher(cell).matches();
    }

    /** The id as typed: {@code 00123} and {@code 17012E} are not numbers. */
    static String itemId(String cell, long line) {
        refuseUnusable("id", cell, line);
        boolean guarded = isGuarded(cell);
        String id = guarded ? cell.substring(1) : text(cell);
        try {
            Ids.itemId(id);
        } catch (ContractException e) {
            throw StockFileException.atLine(line, e.getMessage() + ", but is " + StockFileException.quote(id));
        }
        if (!guarded && MANGLED.matcher(id).matches()) {
            throw StockFileException.atLine(
                    line,
                    "the id " + StockFileException.quote(id)
                            + " looks like a long number that a spreadsheet has rounded; format the column as text and enter it again");
        }
        if (!guarded && INVISIBLE_EDGE.matcher(id).matches()) {
            throw StockFileException.atLine(
                    line,
                    "the id " + StockFileException.quote(id)
                            + " starts or ends with an invisible character, such as a no-break space; remove it");
        }
        return id;
    }

    private static String text(String cell) {
        return cell.startsWith("=") && TEXT_FORMULA.matcher(cell).matches()
                ? cell.substring(2, cell.length() - 1)
                : cell;
    }

    private static void refuseUnusable(String what, String cell, long line) {
        if (cell.equals(NO_RESULT) || cell.equals(DATE)) {
            throw StockFileException.atLine(line, "the " + what + " is " + cell.substring(1));
        }
        if (cell.startsWith("#") && ERROR.matcher(cell).matches()) {
            throw StockFileException.atLine(line, "the " + what + " is a spreadsheet's error, " + cell);
        }
    }

    static long count(String cell, long line) {
        refuseUnusable("count", cell, line);
        String text = cell.length() > MAX_COUNT_CHARS ? "" : text(cell).replaceAll("^\\h*\\+?|\\h+$", "");
        if (AMBIGUOUS.matcher(text).matches()) {
            throw StockFileException.atLine(
                    line,
                    "the count " + StockFileException.quote(text)
                            + " is ambiguous, as the mark may be for decimals or thousands; write digits alone");
        }
        Matcher number = PLAIN.matcher(text);
        if (number.matches() || number.usePattern(GROUPED).matches()) {
            String digits = number.group(1).replaceAll("\\D", "").replaceFirst("^0+(?=.)", "");
            if (digits.length() < 19 && Long.parseLong(digits) <= Limits.ON_HAND) {
                return Long.parseLong(digits);
            }
        }
        throw StockFileException.atLine(
                line,
                "the count " + StockFileException.quote(cell) + " is not a whole number from 0 to " + Limits.ON_HAND);
    }
}
