package dev.cartflow.inventory.stockfile;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Made-up rows under the column names that shop systems write. */
class ShopExportsTest {
    private static final String WOOCOMMERCE =
            "ID,SKU,Name,\"In stock?\",Stock\n12,scarf,Scarf,1,35\n13,glove,Glove,0,0\n";
    private static final String PRESTASHOP =
            "Product ID;Name *;Reference #;Supplier reference #;Quantity;Minimal quantity\n8;Jug;jug-2;Z-1;14;1\n";
    private static final String MAGENTO =
            "source_code,sku,status,quantity\ndock,stool,1,3.0000\ncellar,stool,1,5.0000\n";
    private static final String SHOPIFY_STATES =
            "Handle,SKU,Location,Committed,Available,On hand\nhat,hat-1,Shop,0,6,6\nfan,fan-3,Shop,2,1,3\n";
    private static final String SHOPIFY_FORM = """
            SKU,Location,Committed (not editable),Available (not editable),On hand (current),On hand (new)
            hat-1,Shop,0,6,6,
            ,Shop,0,1,1,
            fan-3,Shop,not stocked,not stocked,not stocked,
            """;
    private static final String SHOPIFY_LOCATIONS = "Handle,SKU,HS Code,Mill Lane\nhat,4711,,19\n";

    private CountSource.Reading reading;

    private String read(String file, CsvOptions options) {
        List<String> counts = new ArrayList<>();
        reading = new CsvCounts(file.getBytes(UTF_8), null, options).read(count -> Optional.ofNullable(count.onHand())
                .ifPresent(onHand -> counts.add(count.itemId() + "=" + onHand)));
        return String.join(" ", counts);
    }

    private String read(String file) {
        return read(file, CsvOptions.NONE);
    }

    private static CsvOptions counting(String column) {
        return new CsvOptions(null, column, null, false);
    }

    @Test
    void aYesOrNoIsNeverACount() {
        assertThat(read(WOOCOMMERCE)).isEqualTo("scarf=35 glove=0");
        assertThatThrownBy(() -> read("SKU,\"In stock?\"\nscarf,1\n"))
                .hasMessageContainingAll("no count column", "--count-column");
    }

    @Test
    void theSkuWinsOverADatabaseIdUnlessThatIsChosen() {
        assertThat(read("product-id\tquantity\tseller-sku\nB0XYZ\t2\tjug-2\n")).isEqualTo("jug-2=2");
        assertThat(read(PRESTASHOP)).isEqualTo("jug-2=14");
        assertThat(reading.columns())
                .isEqualTo(new CountSource.ColumnsTaken("Reference #", "Quantity", null, null, null));
        assertThat(read(PRESTASHOP, new CsvOptions("product id", null, null, false)))
                .isEqualTo("8=14");
        assertThat(read("Reference,Item,Qty\nPO-7,jug-2,1\n")).isEqualTo("jug-2=1");
    }

    @Test
    void aLocationIsChosenByItsName() {
        assertThat(read(MAGENTO, new CsvOptions(null, null, "Cellar", false))).isEqualTo("stool=5");
        assertThatThrownBy(() -> read(MAGENTO, new CsvOptions(null, null, "attic", false)))
                .hasMessageContainingAll("\"dock\", \"cellar\"");
        assertThatThrownBy(() -> read(WOOCOMMERCE, new CsvOptions(null, null, "*", false)))
                .hasMessageContaining("no location column");
    }

    @Test
    void unitsThatAreSoldAlreadyDoNotGoOnSale() {
        assertThatThrownBy(() -> read(SHOPIFY_STATES, new CsvOptions(null, null, null, true)))
                .hasMessageContainingAll("Line 3", "--count-column", "\"Available\"");
        assertThat(read(SHOPIFY_STATES, counting("Available"))).isEqualTo("hat-1=6 fan-3=1");
    }

    @Test
    void aFormGivesTheCountsThatWereFilledIn() {
        assertThat(read(SHOPIFY_FORM.replace("6,6,", "6,6,8"))).isEqualTo("hat-1=8");
        assertThatThrownBy(() -> read(SHOPIFY_FORM))
                .hasMessageContainingAll("no row has a new count", "--count-column", "\"Available (not editable)\"");
        assertThatThrownBy(() -> read(SHOPIFY_FORM, counting("On hand (current)")))
                .hasMessageContainingAll("Line 3", "--skip-bad-rows");
        assertThat(read(SHOPIFY_FORM, new CsvOptions(null, "On hand (current)", null, true)))
                .isEqualTo("hat-1=6");
        assertThat(reading.skipped()).extracting(CountSource.Skipped::line).containsExactly(3L, 4L);
    }

    @Test
    void aColumnNamedAfterALocationIsTakenOnlyIfChosen() {
        assertThatThrownBy(() -> read(SHOPIFY_LOCATIONS)).hasMessageContainingAll("--count-column", "\"Mill Lane\"");
        assertThatThrownBy(() -> read(SHOPIFY_LOCATIONS, counting("Mill Road")))
                .hasMessageContaining("no column \"Mill Road\"");
        assertThat(read(SHOPIFY_LOCATIONS, counting("Mill Lane"))).isEqualTo("4711=19");
    }

    @Test
    void aDatabaseIdBesideWhatMayBeTheSkuIsNoSafeGuess() {
        assertThatThrownBy(() -> read("ID,Item SKU,Qty\n1,jug-2,4\n"))
                .hasMessageContainingAll("\"Item SKU\"", "--id-column");
    }

    @Test
    void aLocationColumnIsKnownByPartOfItsName() {
        assertThat(read(
                        "SKU,Stock location,Qty\njug,north,1\njug,south,2\n",
                        new CsvOptions(null, null, "south", false)))
                .isEqualTo("jug=2");
    }

    /** A semicolon stands for a line end. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ID,Typ,Artikelnummer,Name,Qty;7,simple,KR-1,Krug,3;8,simple,KR-2,Topf,1       | "Artikelnummer"  | --id-column
            ID,Nom,Référence interne,Qty;7,Cruche,cruche,3                                | "Référence interne" | --id-column
            id,品番,qty;prod_01H8,10045,3;prod_01H9,10046,1                                | "品番"            | --id-column
            Product,Código,Qty;Blue jug,JA-7,3                                            | "Código"         | --id-column
            Product ID,Combination ID,Product reference,Qty;3,0,JUG,3                     | "Product reference" | --id-column
            ID,Name,Internal Reference,Qty;__export__.product_3_9f,Jug,,3                 | export's own id  | --id-column
            ID,Artikelnummer,Qty;7,KR 100,3                                               | "Artikelnummer"  | --id-column
            Item number,Custom label (SKU),Qty;1234567890,JUG-2,3                         | Custom label     | --id-column
            Artikelnummer,Bestand;KR-1,3                                                  | Bestand          | --id-column
            SKU,Qty;a,4;b,5;Summe,9                                                       | the total        | --skip-bad-rows
            Product,Qty;[JUG-2] Jug,3                                                     | display name     | --id-column
            SKU,On Hand Quantity,Counted Quantity;a,1,1;b,7,4                             | "Counted Quantity" | --count-column
            SKU,Stock,Stock compté;a,7,4                                                  | "Stock compté"   | --count-column
            SKU,Qty,Ilość policzona;a,7,4                                                 | policzona        | --count-column
            SKU,Location,Counted?,Qty;a,north,yes,5;a,south,no,                           | no count         | --skip-bad-rows
            SKU,Qty,Lagerbestand;a,7,4                                                    | "Lagerbestand"   | --count-column
            SKU,Unavailable,Committed,Available,On hand;a,2,0,0,2                         | "Unavailable"    | --count-column
            VARIATION 1 VALUES,QUANTITY,SKU;"Red,Blue",6,"JUG-R,JUG-B"                    | several SKUs     | --skip-bad-rows
            """)
    void whatCouldBeReadInTwoWaysIsRefused(String file, String cause, String option) {
        assertThatThrownBy(() -> read(file.replace(';', '\n')))
                .hasMessageContainingAll(cause.replace("\"", ""), option);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ID,Name,Qty;7,JUG,3                                                     | 7=3
            ID,Bezeichnung,Preis,Geändert,Qty;7,Blauer Krug,12.50,2026-01-05,3      | 7=3
            ID,Bezeichnung,Preis,Gruppe,Qty;7,Krug,12,KÜCHE,3;8,Topf,9,KÜCHE,1      | 7=3 8=1
            Item,Barcode,Qty;jug-2,4006381333931,3                                  | jug-2=3
            SKU,Artikelnummer,Qty;jug-2,KR-1,3                                      | jug-2=3
            SKU,Qty,Min qty,Stock value,Discount,Country,Units per case;a,3,1,30,5,1,6 | a=3
            sku,qty,out_of_stock_qty,is_in_stock,In stock,Carton Qty;a,40,0,1,1,6   | a=40
            SKU,Name,Qty;"a,b","Jug, blue",3                                        | a,b=3
            Variant SKU,Variant Inventory Qty;'0047,3                               | 0047=3
            source_code,sku,status,quantity;dock,a,0,9;dock,b,1,2                   | a=0 b=2
            SKU,Qty;="0047",="3";"=""0048""\",1                                     | 0047=3 0048=1
            SKU,Qty;'="0047",3                                                      | ="0047"=3
            sku,status,quantity;a,0,9                                               | a=9
            """)
    void whatHasOneMeaningIsRead(String file, String counts) {
        assertThat(read(file.replace(';', '\n'))).isEqualTo(counts);
    }

    @ParameterizedTest
    @CsvSource({
        "Varastossa",
        "Kiekis",
        "Tồn kho",
        "คงเหลือ",
        "Mill Lane",
        "Online",
        "Privat",
        "Rowan Street",
        "Stock Minneapolis",
        "Costa Mesa",
        "Border",
        "''"
    })
    void anUnknownColumnOfOtherWholeNumbersIsNamedInAWarning(String name) {
        String file = "SKU," + name + ",Qty\na,1,1\nb,,2\nc,4,7\n";

        assertThat(read(file)).isEqualTo("a=1 b=2 c=7");
        assertThat(reading.warnings()).singleElement().asString().contains('"' + name + '"', "--count-column");

        read(file, counting("Qty"));
        assertThat(reading.warnings()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            SKU,Qty,Kiekis;a,7,7;b,3,3
            SKU,Qty,Aktiv;a,7,1;b,3,0
            SKU,Qty,Kaina;a,7,12;b,3,9.50
            SKU,Qty,Strichcode;a,7,4006381333931
            SKU,Qty,Fach;a,7,012
            ID,SKU,Qty,Regular price,Weight (g),Length (cm),Variant Grams,Image Position,Download limit;4,a,7,12,300,20,300,2,5
            itemId,onHand,reserved,available;a,7,2,5
            SKU,Qty,Min qty,Maximum,Mindestbestand,Reorder point,Safety stock,Ordered,Unit costs;a,7,2,50,3,4,5,6,8
            """)
    void columnsThatCannotBeAnotherCountCauseNoWarning(String file) {
        read(file.replace(';', '\n'));

        assertThat(reading.warnings()).isEmpty();
    }

    @Test
    void rowsWhoseStockWooCommerceDoesNotTrackAreListed() {
        assertThat(read(WOOCOMMERCE + "14,coat,Coat,1,\n15,coat-m,Coat M,1,parent\n"))
                .isEqualTo("scarf=35 glove=0");
        assertThat(reading.skipped())
                .extracting(CountSource.Skipped::problem)
                .hasSize(2)
                .allMatch(why -> why.startsWith("not counted"));
    }

    @Test
    void aPrestaShopProductWithoutCombinationsKeepsItsOwnReference() {
        String file = "Product reference;Combination reference;Available quantity\nJUG;JUG-S;3\nPOT;N/A;1\n";

        assertThat(read(file, new CsvOptions("Combination reference", "Available quantity", null, false)))
                .isEqualTo("JUG-S=3 POT=1");
    }

    @Test
    void aRefusalListsEveryColumn() {
        String header =
                IntStream.rangeClosed(2, 60).mapToObj(i -> "c" + i).collect(Collectors.joining(",", "SKU,", "\n"));

        assertThatThrownBy(() -> read(header)).hasMessageContaining("\"c60\"");
    }
}
