package dev.cartflow.inventory.stockfile;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A row that may be the header, and the names under which shop systems export their columns. */
final class Header {
    /** Names are in lower case, letters and digits only. A later set is tried only if no earlier one matches. */
    private static final Set<String> SKUS = Set.of(
            "itemid",
            "sku",
            "stockcode",
            "itemcode",
            "productcode",
            "itemno",
            "itemnumber",
            "articlenumber",
            "partnumber",
            "variantsku");

    private static final Set<String> SELLERS_SKUS = Set.of("sellersku", "merchantsku");
    private static final Set<String> REFERENCE = Set.of("reference");
    private static final Set<String> DATABASE_IDS = Set.of("productid", "id");
    private static final Set<String> VAGUE_IDS = Set.of("item", "id", "code", "product", "article");

    private static final Set<String> COUNTS = Set.of(
            "onhand",
            "onhandnew",
            "qty",
            "quantity",
            "qtyonhand",
            "quantityonhand",
            "onhandqty",
            "onhandquantity",
            "stockonhand",
            "stockqty",
            "stockquantity",
            "variantinventoryqty");
    private static final Set<String> VAGUE_COUNTS =
            Set.of("stock", "instock", "stocklevel", "count", "units", "inventory");

    private static final Pattern LOCATIONS = Pattern.compile(
            ".*(location|warehouse).*|(source|store|branch|site|depot|bin)(code|name|id)?"
                    + "|lager(ort|platz)|standort|filiale|entrepôt|emplacement|almacén|ubicación|magazzino|magazijn|magazyn|locatie|склад|倉庫|仓库");

    private final List<String> cells;
    private final List<String> names;

    Header(List<String> cells) {
        this.cells = cells;
        this.names = cells.stream().map(Header::normalized).toList();
    }

    List<Integer> ids(@Nullable String chosen) {
        if (chosen != null) {
            return named(chosen);
        }
        // Beside a database id, "reference" is the SKU. Elsewhere it may be an order's reference.
        Set<String> reference = where(DATABASE_IDS).isEmpty() ? Set.of() : REFERENCE;
        List<Integer> found = first(List.of(SKUS, SELLERS_SKUS, reference, Set.of("productid"), VAGUE_IDS, REFERENCE));
        if (found.size() != 1 || !DATABASE_IDS.contains(names.get(found.get(0)))) {
            return found;
        }
        return indexes(i -> i == found.get(0)
                || names.get(i).contains("sku")
                || names.get(i).equals("code"));
    }

    /** Whether the column's name says that it has the shop's own codes. */
    boolean isSku(int column) {
        return !isDatabaseId(column) && !VAGUE_IDS.contains(names.get(column));
    }

    boolean isDatabaseId(int column) {
        return DATABASE_IDS.contains(names.get(column));
    }

    /** Whether the column holds yes or no, even if as 1 and 0. */
    boolean isFlag(int column) {
        return column >= 0 && cell(column).endsWith("?");
    }

    /** In lower case, with letters and digits only. */
    String name(int column) {
        return names.get(column);
    }

    List<Integer> locations(int id, int count) {
        return indexes(
                i -> i != id && i != count && LOCATIONS.matcher(names.get(i)).matches());
    }

    List<Integer> counts(@Nullable String chosen) {
        return chosen != null ? named(chosen) : first(List.of(COUNTS, VAGUE_COUNTS));
    }

    List<Integer> where(Set<String> known) {
        return indexes(i -> known.contains(names.get(i)) && !isFlag(i));
    }

    /** -1 if there is none. */
    int indexOf(String... known) {
        return where(Set.of(known)).stream().findFirst().orElse(-1);
    }

    String cell(int index) {
        return cells.get(index).strip();
    }

    String quoted(int index) {
        return StockFileException.quote(cell(index));
    }

    String allQuoted() {
        return IntStream.range(0, width()).mapToObj(this::quoted).collect(Collectors.joining(", "));
    }

    int width() {
        return cells.size();
    }

    boolean isRepeatedBy(List<String> row) {
        return new Header(row).names.equals(names);
    }

    private List<Integer> named(String chosen) {
        List<Integer> exact = indexes(i -> cell(i).equals(chosen.strip()));
        String name = normalized(chosen);
        return exact.isEmpty() && !name.isEmpty() ? indexes(i -> names.get(i).equals(name)) : exact;
    }

    private List<Integer> first(List<Set<String>> tiers) {
        return tiers.stream()
                .map(this::where)
                .filter(found -> !found.isEmpty())
                .findFirst()
                .orElse(List.of());
    }

    List<Integer> indexes(IntPredicate test) {
        return IntStream.range(0, cells.size()).filter(test).boxed().toList();
    }

    private static String normalized(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\d]", "");
    }
}
