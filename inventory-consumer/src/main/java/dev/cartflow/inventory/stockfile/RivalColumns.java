package dev.cartflow.inventory.stockfile;

import dev.cartflow.contracts.Limits;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Refuses a file in which a column that was not taken could be the id or the count as well. A rival id column is known by its
 * cells, which look like codes. Numbers could be anything, so a rival count column also needs a word for stock in its header.
 */
final class RivalColumns {
    private static final int SAMPLED_ROWS = 1_000;

    private static final Pattern NEVER_AN_ID = Pattern.compile(
            "(product|item)?(name|title|description|type|category|brand|vendor|colou?r|size|status|notes?|comments?|image|url|handle|slug)"
                    + "|.*(price|cost|weight|value|date|qty|quantity|reserved|available|committed|incoming|expected).*");

    /** One token with a digit or a separator, or in one case; or like "AB 100". So not a word with a capital, nor a small number, amount or date. */
    private static final Pattern CODE = Pattern.compile(
            "(?!\\d{1,3}$|\\p{Sc}?-?\\d+[.,]\\d+\\p{Sc}?$|\\d{1,4}[-/.]\\d\\d?[-/.]\\d{1,4}(T.*)?$|.*://)"
                    + "(?:(?=.*[\\d_/.-])\\S+|\\p{Lu}{3,}|\\p{Ll}{3,}|\\p{Lu}+ \\d[\\p{Lu}\\d ._/-]*)");

    private static final Pattern COUNT_WORD = Pattern.compile(
            "qty|quantit|quantidade|cantidad|cantitate|menge|bestand|anzahl|a?antal|voorraad|stoc?k|estoque|existencia|giacenz|lager"
                    + "|inventor|on ?hand|\\b(re)?count(ed)?\\b|gezählt|compté|conta[dt]|geteld|ilość|množství|počet|mennyiség|määrä|saldo"
                    + "|miktar|количеств|кількість|остат|ποσότητα|كمية|כמות|在庫|数量|棚|库存|庫存|재고|수량");

    /** Numbers that are plainly not the stock. */
    private static final Pattern OTHER_COUNT = Pattern.compile(
            "\\b(m[ií]n|m[aá]x|low|per\\b|safe|sold|pack|case|box|carton|pallet|days|weeks|is\\b|use\\b|out of|id\\b)"
                    + "|reserv|order|commit|allocat|incoming|outgoing|inbound|transit|forecast|expected|threshold|alert|notify|damaged"
                    + "|melde|gering|sicherheit|value|price|cost|manage|track|status|code|increment|step|previous|opening");

    private static final Pattern NUMBER = Pattern.compile("(\\d{1,13})([.,]0*)?");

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
    private final List<Integer> counts;
    private int rows;
    private boolean idsAreNumbers = true;

    RivalColumns(SelectedColumns columns, CsvOptions options) {
        this.columns = columns;
        this.header = columns.header();
        if (options.idColumn() == null && !header.name(columns.id()).matches("itemid|.*sku")) {
            header.indexes(i -> i == columns.id() || (isSpare(i) && mayHaveIds(header.name(i))))
                    .forEach(column -> ids.put(column, new Sample()));
        }
        this.counts = options.countColumn() != null || columns.isForm()
                ? List.of()
                : header.indexes(i -> isSpare(i) && namesACount(header.cell(i)));
    }

    private boolean isSpare(int column) {
        return column != columns.id()
                && column != columns.count()
                && !columns.locations().contains(column)
                && !header.isFlag(column);
    }

    /** Beside a column such as "Item number", only one that is called a SKU is a rival. */
    private boolean mayHaveIds(String name) {
        return header.isSku(columns.id())
                ? name.contains("sku") && !name.matches(".*(supplier|vendor|manufacturer|parent).*")
                : !NEVER_AN_ID.matcher(name).matches();
    }

    private static boolean namesACount(String name) {
        String words = name.replaceAll("(?<=\\p{Ll})(?=\\p{Lu})|[_\\s-]+", " ").toLowerCase(Locale.ROOT);
        return COUNT_WORD.matcher(words).find() && !OTHER_COUNT.matcher(words).find();
    }

    /** Takes a row whose id and count have been read. */
    void check(List<String> row, long count, long line) {
        for (int column : counts) {
            Matcher number = NUMBER.matcher(CsvRows.cell(row, column));
            long other = number.matches() ? Long.parseLong(number.group(1)) : count;
            boolean isYesOrNo = other <= 1 && header.name(column).equals("instock");
            if (other != count && !isYesOrNo) {
                throw SelectedColumns.ambiguous(header, columns.count(), column, "count", CsvOptions.COUNT, line);
            }
        }
        if (rows++ < SAMPLED_ROWS) {
            String id = CsvRows.cell(row, columns.id());
            idsAreNumbers &= NUMBER.matcher(id).matches();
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
