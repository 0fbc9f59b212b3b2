package dev.cartflow.inventory.stockfile;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Where a header row puts the id and the count. */
record Columns(int id, int count, List<String> names) {
    /** Names in lower case, letters only. The second set counts only if the header has none of the first. */
    private static final List<Set<String>> ID_NAMES = List.of(
            Set.of(
                    "itemid",
                    "sku",
                    "stockcode",
                    "itemcode",
                    "productcode",
                    "productid",
                    "itemno",
                    "itemnumber",
                    "articlenumber",
                    "partnumber",
                    "variantsku"),
            Set.of("item", "id", "code", "product", "article"));

    private static final List<Set<String>> COUNT_NAMES = List.of(
            Set.of(
                    "onhand",
                    "qty",
                    "quantity",
                    "qtyonhand",
                    "quantityonhand",
                    "onhandqty",
                    "onhandquantity",
                    "stockonhand",
                    "stockqty",
                    "stockquantity"),
            Set.of("stock", "instock", "stocklevel", "count", "units", "inventory"));

    /** Null if the row is no header. */
    static @Nullable Columns find(List<String> row, long line) {
        List<String> names = normalized(row);
        List<Integer> ids = matches(names, ID_NAMES);
        List<Integer> counts = matches(names, COUNT_NAMES);
        if (ids.isEmpty() || counts.isEmpty()) {
            return null;
        }
        return new Columns(only(ids, "id", row, line), only(counts, "count", row, line), names);
    }

    boolean isRepeatedBy(List<String> row) {
        return normalized(row).equals(names);
    }

    private static List<String> normalized(List<String> row) {
        return row.stream()
                .map(name -> name.toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\d]", ""))
                .toList();
    }

    private static List<Integer> matches(List<String> names, List<Set<String>> known) {
        return known.stream()
                .map(tier -> IntStream.range(0, names.size())
                        .filter(i -> tier.contains(names.get(i)))
                        .boxed()
                        .toList())
                .filter(found -> !found.isEmpty())
                .findFirst()
                .orElse(List.of());
    }

    private static int only(List<Integer> found, String what, List<String> row, long line) {
        if (found.size() > 1) {
            throw StockFileException.atLine(
                    line,
                    "both %s and %s could be the %s; rename or remove one of the columns"
                            .formatted(
                                    StockFileException.quote(row.get(found.get(0))),
                                    StockFileException.quote(row.get(found.get(1))),
                                    what));
        }
        return found.get(0);
    }
}
