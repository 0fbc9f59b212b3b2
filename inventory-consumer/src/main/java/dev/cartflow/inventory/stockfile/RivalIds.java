package dev.cartflow.inventory.stockfile;

import dev.cartflow.contracts.Limits;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** Refuses a file in which a column that was not taken could be the id as well. Such a column is known by its cells, which look like codes. */
final class RivalIds {
    private static final int SAMPLED_ROWS = 1_000;

    private static final Pattern NEVER_AN_ID = Pattern.compile(
            "(product|item)?(name|title|description|type|category|brand|vendor|colou?r|size|status|notes?|comments?|image|url|handle|slug)"
                    + "|.*(price|cost|weight|value|date|qty|quantity|reserved|available|committed|incoming|expected).*");

    /** One token with a digit or a separator, or in one case; or like "AB 100". So not a word with a capital, nor a small number, amount or date. */
    private static final Pattern CODE = Pattern.compile(
            "(?!\\d{1,3}$|\\p{Sc}?-?\\d+[.,]\\d+\\p{Sc}?$|\\d{1,4}[-/.]\\d\\d?[-/.]\\d{1,4}(T.*)?$|.*://)"
                    + "(?:(?=.*[\\d_/.-])\\S+|\\p{Lu}{3,}|\\p{Ll}{3,}|\\p{Lu}+ \\d[\\p{Lu}\\d ._/-]*)");

    /** What one column's cells look like. */
    private static final class Sample {
        final Set<String> codes = new HashSet<>();
        int filled;

        /** Most of its cells are codes, each another. */
        boolean hasCodes() {
            return 2 * codes.size() > filled;
        }
    }

    private final SelectedColumns columns;
    private final Header header;
    private final Map<Integer, Sample> ids = new TreeMap<>();
    private int rows;
    private boolean idsAreNumbers = true;

    RivalIds(SelectedColumns columns, CsvOptions options) {
        this.columns = columns;
        this.header = columns.header();
        if (options.idColumn() == null && !header.name(columns.id()).matches("itemid|.*sku")) {
            header.indexes(i -> i == columns.id() || (columns.isSpare(i) && mayHaveIds(header.name(i))))
                    .forEach(column -> ids.put(column, new Sample()));
        }
    }

    /** Beside a column such as "Item number", only one that is called a SKU is a rival. */
    private boolean mayHaveIds(String name) {
        return header.isSku(columns.id())
                ? name.contains("sku") && !name.matches(".*(supplier|vendor|manufacturer|parent).*")
                : !NEVER_AN_ID.matcher(name).matches();
    }

    /** Takes a row whose id and count have been read. */
    void check(List<String> row) {
        if (rows++ < SAMPLED_ROWS) {
            String id = CsvRows.cell(row, columns.id());
            idsAreNumbers &= CsvRows.WHOLE_NUMBER.matcher(id).matches();
            ids.forEach((column, sample) -> {
                String cell = CsvRows.cell(row, column);
                sample.filled += cell.isEmpty() ? 0 : 1;
                boolean isCode = cell.length() <= Limits.ITEM_ID_BYTES
                        && CODE.matcher(cell).matches();
                if (isCode && (column == columns.id() || !cell.equals(id))) {
                    sample.codes.add(cell);
                }
            });
        }
    }

    /** A column such as "Item" stands if it has codes itself. A database's id does not, whatever it looks like. */
    void finish(long headerLine) {
        Sample own = ids.remove(columns.id());
        if (own == null || (own.hasCodes() && !idsAreNumbers && !header.isDatabaseId(columns.id()))) {
            return;
        }
        ids.forEach((column, sample) -> {
            if (sample.hasCodes()) {
                throw SelectedColumns.ambiguous(header, columns.id(), column, "id", CsvOptions.ID, headerLine);
            }
        });
    }
}
