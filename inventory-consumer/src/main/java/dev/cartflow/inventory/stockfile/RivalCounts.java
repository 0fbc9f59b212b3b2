package dev.cartflow.inventory.stockfile;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Finds the columns that were not taken, but could be the count as well. One whose header has a word for stock gets the file
 * refused. Numbers under an unknown header could as well be weights, so they cause only a warning.
 */
final class RivalCounts {
    private static final Pattern COUNT_WORD = Pattern.compile(
            "qty|quantit|quantidade|cantidad|cantitate|menge|bestand|anzahl|a?antal|voorraad|stoc?k|estoque|existencia|giacenz|lager"
                    + "|inventor|on ?hand|\\b(re)?count(ed)?\\b|gezählt|compté|conta[dt]|geteld|ilość|množství|počet|mennyiség|määrä|saldo"
                    + "|miktar|количеств|кількість|остат|ποσότητα|كمية|כמות|在庫|数量|棚|库存|庫存|재고|수량");

    /** Stems of numbers that are plainly not the stock. */
    private static final String OTHER_STEMS =
            "\\b(per|is|use|id)\\b|\\b(carton|pallet|out of)|reserv|commit|allocat|incoming|outgoing|inbound|transit|forecast|expected"
                    + "|threshold|notify|damaged|gering|sicherheit|manage|status|increment|previous|opening";

    /** Shorter ones, which may also be part of a place's name, as in Minneapolis or Border. */
    private static final String OTHER_WORDS =
            "\\b(m[ií]n|m[aá]x|low|safe|sold|pack|case|box|days|weeks)|order|alert|melde|value|price|cost|track|code|step";

    /** Other numbers that shop systems export beside the stock. */
    private static final String NO_COUNT =
            "\\b(un)?available|\\b(pending|owed|weight|grams|length|width|height|depth|size|position|limit|tax|discount|year|option|attribute"
                    + "|categor|parent|name|title|number|visib|rating"
                    + "|m[ií]nim|m[aá]xim|mindest|melde|safety|(re|back|pre)order|packag|barcode)|\\b(vat|no|line|row)\\b";

    /** Such a column does not get the file refused. */
    private static final Pattern MAYBE_OTHER = Pattern.compile(OTHER_STEMS + "|" + OTHER_WORDS);

    /** Such a column causes no warning either. */
    private static final Pattern SURELY_OTHER =
            Pattern.compile(OTHER_STEMS + "|" + NO_COUNT + "|\\b(" + OTHER_WORDS + ")(s|es|ed)?\\b");

    /** Longer numbers, and those with leading zeros, are codes. */
    private static final Pattern LIKELY_COUNT = Pattern.compile("(0|[1-9]\\d{0,5})(?:[.,]0*)?");

    private final SelectedColumns columns;
    private final Header header;
    private final List<Integer> named;

    /** The unknown columns in which every cell so far could be a count. */
    private final Set<Integer> unknown = new TreeSet<>();

    private final Set<Integer> differing = new HashSet<>();

    RivalCounts(SelectedColumns columns, CsvOptions options) {
        this.columns = columns;
        this.header = columns.header();
        List<Integer> possible =
                options.countColumn() != null || columns.isForm() ? List.of() : header.indexes(columns::isSpare);
        this.named = possible.stream()
                .filter(i -> headerHas(COUNT_WORD, i) && !headerHas(MAYBE_OTHER, i))
                .toList();
        possible.stream()
                .filter(i -> !named.contains(i) && !headerHas(SURELY_OTHER, i))
                .forEach(unknown::add);
    }

    private boolean headerHas(Pattern words, int column) {
        String name = header.cell(column).replaceAll("(?<=\\p{Ll})(?=\\p{Lu})|[_\\s-]+", " ");
        return words.matcher(name.toLowerCase(Locale.ROOT)).find();
    }

    /** Takes a row whose id and count have been read. */
    void check(List<String> row, long count, long line) {
        for (int column : named) {
            Matcher number = CsvRows.WHOLE_NUMBER.matcher(CsvRows.cell(row, column));
            long other = number.matches() ? Long.parseLong(number.group(1)) : count;
            boolean isYesOrNo = other <= 1 && header.name(column).equals("instock");
            if (other != count && !isYesOrNo) {
                throw SelectedColumns.ambiguous(header, columns.count(), column, "count", CsvOptions.COUNT, line);
            }
        }
        unknown.removeIf(column -> !mayBeACount(column, CsvRows.cell(row, column), count));
    }

    /** A column of only 0 and 1 is taken for yes and no. */
    private boolean mayBeACount(int column, String cell, long count) {
        Matcher number = LIKELY_COUNT.matcher(cell);
        if (!number.matches()) {
            return cell.isEmpty();
        }
        long other = Long.parseLong(number.group(1));
        if (other > 1 && other != count) {
            differing.add(column);
        }
        return true;
    }

    List<String> warnings() {
        String others =
                unknown.stream().filter(differing::contains).map(header::quoted).collect(Collectors.joining(", "));
        return others.isEmpty()
                ? List.of()
                : List.of("The counts are from %s, but other whole numbers stand in %s. Name the right column with %s"
                        .formatted(header.quoted(columns.count()), others, CsvOptions.COUNT));
    }
}
