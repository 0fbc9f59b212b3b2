package dev.cartflow.inventory.stockfile;

import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** What shop systems mean by some of their columns, where taking the id and the count as they stand would be wrong. */
final class ShopConventions {
    /** Shopify's units that are on hand, but sold or damaged. */
    private static final Set<String> UNSELLABLE =
            Set.of("committed", "committednoteditable", "unavailable", "unavailablenoteditable");

    /** Odoo's display name of a product, and the id that it makes up for an export. */
    private static final Pattern NOT_A_CODE = Pattern.compile("\\[[^]]+] .+|__export__\\..+");

    private final SelectedColumns columns;
    private final Header header;
    private final boolean idIsGuessed;
    private final List<Integer> unsellable;
    private final List<Integer> variations;
    private final int sourceStatus;
    private final int productReference;

    ShopConventions(SelectedColumns columns, CsvOptions options) {
        this.columns = columns;
        this.header = columns.header();
        this.idIsGuessed = options.idColumn() == null && !header.isSku(columns.id());
        this.unsellable = options.countColumn() == null ? header.where(UNSELLABLE) : List.of();
        this.variations = header.indexes(
                i -> i != columns.id() && header.name(i).matches("varia(tion|cion|ción|zione|nte\\d).*"));
        this.sourceStatus = header.indexOf("sourcecode") < 0 ? -1 : header.indexOf("status");
        this.productReference =
                header.name(columns.id()).equals("combinationreference") ? header.indexOf("productreference") : -1;
    }

    /** In PrestaShop, a product without combinations has only its own reference. */
    String id(List<String> row) {
        String id = CsvRows.cell(row, columns.id());
        return productReference >= 0 && id.equals("N/A") ? CsvRows.cell(row, productReference) : id;
    }

    /** WooCommerce has a yes/no column just before the count, and leaves the count out where it tracks none. */
    boolean isNotCounted(String count) {
        return header.isFlag(columns.count() - 1)
                && columns.locations().isEmpty()
                && (count.isEmpty() || count.equals("parent"));
    }

    /** Etsy gives one count for all of a listing's variations, and lists their SKUs in one cell. */
    boolean hasSeveralIds(List<String> row) {
        return CsvRows.cell(row, columns.id()).contains(",")
                && variations.stream()
                        .anyMatch(column -> CsvRows.cell(row, column).contains(","));
    }

    /** Magento sells nothing from a source whose status is 0, whatever its quantity. */
    boolean isDisabled(List<String> row) {
        return CsvRows.cell(row, sourceStatus).equals("0");
    }

    /** Throws if the row shows that the wrong column was taken, which skipping it would not fix. */
    void checkColumns(List<String> row, long line) {
        String id = CsvRows.cell(row, columns.id());
        if (idIsGuessed && NOT_A_CODE.matcher(id).matches()) {
            throw StockFileException.atLine(
                    line,
                    "%s in %s is a display name or an export's own id, and no item's code. Export the codes, and name their column with %s"
                            .formatted(StockFileException.quote(id), header.quoted(columns.id()), CsvOptions.ID));
        }
        for (int column : unsellable) {
            if (CsvRows.cell(row, column).chars().anyMatch(c -> c >= '1' && c <= '9')) {
                throw StockFileException.atLine(
                        line,
                        "%s includes units that are sold already or cannot be sold, as %s shows. Name the column to take with %s"
                                .formatted(header.quoted(columns.count()), header.quoted(column), columns.advice()));
            }
        }
    }
}
