package dev.cartflow.inventory.stockfile;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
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

    /** Numbers that are plainly not the stock. */
    private static final Pattern OTHER_COUNT = Pattern.compile(
            "\\b(m[ií]n|m[aá]x|low|per\\b|safe|sold|pack|case|box|carton|pallet|days|weeks|is\\b|use\\b|out of|id\\b)"
                    + "|reserv|order|commit|allocat|incoming|outgoing|inbound|transit|forecast|expected|threshold|alert|notify|damaged"
                    + "|melde|gering|sicherheit|value|price|cost|manage|track|status|code|increment|step|previous|opening");

    /** Other numbers that shop systems export beside the stock. */
    private static final Pattern NO_COUNT = Pattern.compile(
            "\\b(un)?available|\\b(pending|owed|weight|grams|length|width|height|depth|size|position|limit|tax|discount|year|option|attribute"
                    + "|categor|parent|name|title|number|visib|rating"
                    + "|m[ií]nim|m[aá]xim|mindest|melde|safety|(re|back|pre)order|packag|barcode)|\\b(vat|no|line|row)\\b");

    static final Pattern WHOLE_NUMBER = Pattern.compile("(\\d{1,13})([.,]0*)?");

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
                .filter(i -> headerHas(COUNT_WORD, i) && !headerHas(OTHER_COUNT, i))
                .toList();
        possible.stream()
                .filter(i -> !named.contains(i) && !headerHas(NO_COUNT, i) && !isSurelyAnotherNumber(i))
                .forEach(unknown::add);
    }

    /** A short word may be part of a place's name, as in Minneapolis or Border, so it must stand alone. */
    private boolean isSurelyAnotherNumber(int column) {
        return OTHER_COUNT
                .matcher(words(column))
                .results()
                .map(MatchResult::group)
                .anyMatch(word ->
                        word.length() > 5 || headerHas(Pattern.compile("\\b" + word + "(s|es|ed)?\\b"), column));
    }

    private boolean headerHas(Pattern words, int column) {
        return words.matcher(words(column)).find();
    }

    private String words(int column) {
        return header.cell(column)
                .replaceAll("(?<=\\p{Ll})(?=\\p{Lu})|[_\\s-]+", " ")
                .toLowerCase(Locale.ROOT);
    }

    /** Takes a row whose id and count have been read. */
    void check(List<String> row, long count, long line) {
        for (int column : named) {
            Matcher number = WHOLE_NUMBER.matcher(CsvRows.cell(row, column));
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
