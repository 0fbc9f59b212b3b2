package dev.cartflow.systemtests.flow;

import static dev.cartflow.systemtests.harness.Workspace.unique;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Workspace;
import dev.cartflow.systemtests.model.Cart;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Backorders, items off sale, and counts that include unpaid orders. */
class StockStatesIT extends SystemTest {
    private final Cart cart = shop.cart();
    private final String item = unique("item");

    @Test
    void anItemThatIsMadeToOrderNeedsNoCountAndWhatIsOwedIsSettledFirst() {
        stack.guarantees().history().shelves().letOwe(item);
        stack.cartflow("stock", "set", item, "--allow-backorder").expect(0);
        assertThat(isAvailable()).isTrue();
        String order = order(9);
        assertThat(counts()).isEqualTo("0 on hand, 9 pending, 9 owed");
        stack.cartflow("audit").expect(0);

        stack.inventory()
                .post("/api/stock/adjustments", Map.of("itemId", item, "delta", 2))
                .expect(200);
        shop.run(cart.cancelLines(order, Map.of(item, 3)), cart.confirm(order));
        assertThat(counts()).isEqualTo("0 on hand, 0 pending, 4 owed");

        assertThat(shop.configure(item, Map.of("onHand", 0))
                        .json()
                        .path("changed")
                        .asInt())
                .isZero();
        stack.cartflow("stock", "set", item, "--no-allow-backorder").expect(0);
        assertThat(shop.run(cart.add(item, 1))).containsExactly("OUT_OF_STOCK");
        stack.cartflow("audit").expect(0);

        assertThat(stack.cartflow("stock", "set", item, "6").expect(0).output()).contains("owed units", "(4)");
        assertThat(counts()).isEqualTo("6 on hand, 0 pending, 0 owed");
    }

    @Test
    void aWithdrawnItemStaysOffSaleThroughACancellationAndACount() {
        shop.setStock(item, 3);
        String order = order(1);
        shop.run(cart.add(item, 2));
        stack.cartflow("stock", "set", item, "--no-for-sale").expect(0);
        shop.setStock(item, 7);

        assertThat(shop.run(cart.cancel(order), cart.add(item, 1), cart.checkout(), cart.set(item, 1)))
                .containsExactly("APPLIED", "NOT_FOR_SALE", "NOT_FOR_SALE", "APPLIED");
        assertThat(isAvailable()).isFalse();

        assertThat(stack.cartflow("stock", "list", item).output()).contains("not for sale");
        stack.cartflow("stock", "set", item, "--for-sale").expect(0);
        assertThat(shop.run(cart.checkout())).containsExactly("APPLIED");
    }

    @Test
    void aShelfCountDuringAnUnpaidOrderCreatesNoUnits() {
        shop.setStock(item, 5);
        String order = order(2);
        String file = "sku,qty\n" + item + ",5\n";

        assertThat(importing("?dryRun=true", file).json().path("warnings").toString())
                .contains(item, "(2)", "includesPending");
        assertThat(importing("?includesPending=true", file).json().path("warnings"))
                .isEmpty();
        assertThat(counts()).isEqualTo("3 on hand, 2 pending, 0 owed");

        shop.run(cart.cancel(order));
        assertThat(counts()).isEqualTo("5 on hand, 0 pending, 0 owed");
    }

    @Test
    void aShelfCountBelowTheUnpaidUnitsLeavesTheRestOwedAlsoInALargeImport() {
        stack.guarantees().history().shelves().letOwe(item);
        shop.setStock(item, 5);
        String order = order(4);
        String others =
                IntStream.range(0, 2_100).mapToObj(i -> item + i + ",1\n").collect(Collectors.joining());

        importing("?includesPending=true", "sku,qty\n" + item + ",3\n" + others);
        Response again = importing("?includesPending=true", "sku,qty\n" + item + ",3\n" + others);

        assertThat(again.json().path("changed").asInt()).isZero();
        assertThat(counts()).isEqualTo("0 on hand, 4 pending, 1 owed");
        stack.cartflow("audit").expect(0);
        shop.run(cart.cancel(order));
        assertThat(counts()).isEqualTo("3 on hand, 0 pending, 0 owed");
    }

    @Test
    void aFileThatMatchesNoItemGetsAWarning() {
        shop.setStock(item, 1);

        assertThat(importing("?dryRun=true", "ID,Qty\n" + item + "-typo,1\n")
                        .json()
                        .path("warnings")
                        .toString())
                .contains("matches none", "--id-column");
        assertThat(importing("?dryRun=true", "ID,Qty\nnew-one,1\n" + item + ",1\n")
                        .json()
                        .path("warnings"))
                .isEmpty();
    }

    @Test
    void aWorkbookIsKnownByItsBytes() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (Workbook workbook = new Workbook(bytes, "test", null)) {
            for (int count : List.of(4, 9)) {
                Worksheet sheet = workbook.newWorksheet("Week " + count);
                sheet.value(0, 0, "SKU");
                sheet.value(0, 1, "Qty");
                sheet.value(1, 0, item);
                sheet.value(1, 1, count);
            }
        }
        Path file = Files.write(Workspace.emptyFolder("workbook").resolve("stock.xlsx"), bytes.toByteArray());

        assertThat(stack.cartflow("stock", "import", file.toString()).expect(1).output())
                .contains("--sheet", "\"Week 9\"");
        stack.cartflow("stock", "import", file.toString(), "--sheet", "Week 9").expect(0);
        assertThat(shop.stock(item).onHand()).isEqualTo(9);
        for (String type : List.of("application/x-www-form-urlencoded", "application/json", "application/zip")) {
            assertThat(stack.inventory()
                            .post("/api/stock?sheet=1&dryRun=true", bytes.toByteArray(), "Content-Type", type)
                            .expect(200)
                            .json()
                            .at("/changes/0/to")
                            .asInt())
                    .isEqualTo(4);
        }
    }

    private String order(int units) {
        shop.run(cart.add(item, units));
        return shop.place(cart.checkout(600));
    }

    private String counts() {
        JsonNode row = shop.stockItem(item);
        return "%s on hand, %s pending, %s owed".formatted(row.path("onHand"), row.path("pending"), row.path("owed"));
    }

    private boolean isAvailable() {
        return stack.inventory()
                .get("/inventory/" + item)
                .json()
                .path("isAvailable")
                .asBoolean();
    }

    private Response importing(String query, String file) {
        return stack.inventory()
                .post("/api/stock" + query, file, "Content-Type", "text/csv")
                .expect(200);
    }
}
