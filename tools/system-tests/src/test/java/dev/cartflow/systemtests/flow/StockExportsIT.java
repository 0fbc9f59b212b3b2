package dev.cartflow.systemtests.flow;

import static dev.cartflow.systemtests.harness.Waits.until;
import static dev.cartflow.systemtests.harness.Workspace.unique;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.CommandRun;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.StockLock;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Workspace;
import dev.cartflow.systemtests.model.Cart;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Locations, recounts and caps, which take the database as well as the file. */
class StockExportsIT extends SystemTest {
    private final String item = unique("kettle");
    private final String other = unique("tray");
    private final Cart cart = shop.cart();

    @Test
    void anItemAtTwoLocationsIsRefusedUntilOneOrTheSumIsChosen() throws IOException {
        String file =
                "sku,source_code,quantity\n%1$s,east,4\n%1$s,west,4\n%1$s,west,4\n%2$s,west,1\n".formatted(item, other);

        assertThat(importing(file).expect(1).output()).contains("Line 3", "\"source_code\"", "--location");
        assertThat(importing(file, "--location=*", "--dry-run").expect(0).output())
                .contains("Columns: id \"sku\", count \"quantity\", location \"source_code\".")
                .containsPattern(item + " +new +8");
        importing(file, "--location=east").expect(0);

        assertThat(shop.stock(item).onHand()).isEqualTo(4);
        assertThat(stack.inventory().get("/api/stock?itemId=" + other).items()).isEmpty();
        assertThat(importing(file + item + ",west,5\n", "--location=*")
                        .expect(1)
                        .output())
                .contains("Line 6", "5 here but 4 in line 3");
    }

    @Test
    void aFormThatIsFilledInForOneLocationDoesNotBecomeTheTotal() throws IOException {
        String file =
                "SKU,Location,On hand (current),On hand (new)\n%1$s,Shop,4,5\n%1$s,Depot,90,\n%2$s,Shop,1,\n%2$s,Depot,1,\n"
                        .formatted(item, other);

        assertThat(importing(file).expect(1).output()).contains("Line 3", "--location");
        importing(file, "--location=*").expect(1);

        assertThat(importing(file.replace(",90,", ",90,80"), "--location=*")
                        .expect(0)
                        .output())
                .contains("Imported 1 item");
        assertThat(shop.stock(item).onHand()).isEqualTo(85);
    }

    @Test
    void chosenColumnsAreTakenAndBadRowsListed() throws IOException {
        String file = "Nr;Regal\n%s;3\n%s;viele\n".formatted(item, other);

        assertThat(importing(file, "--id-column=Nr", "--count-column=Regal", "--skip-bad-rows")
                        .expect(0)
                        .output())
                .contains("Skipped line 3: the count \"viele\"", "1 new");
        assertThat(shop.stock(item).onHand()).isEqualTo(3);
    }

    @Test
    void aSecondColumnOfNumbersIsNamedInAWarning() throws IOException {
        String file = "SKU,Qty,Kiekis\n%s,3,8\n".formatted(item);

        assertThat(importing(file).expect(0).output()).contains("Warning: The counts are from \"Qty\"", "\"Kiekis\"");
        assertThat(importing(file, "--count-column=Kiekis").expect(0).output()).doesNotContain("Warning");
        assertThat(shop.stock(item).onHand()).isEqualTo(8);
    }

    @Test
    void anItemWithABadRowAtOneLocationIsSkippedWhole() throws IOException {
        shop.setStock(item, 50);
        String file = "sku,source_code,quantity\n%1$s,east,4\n%1$s,west,many\n%2$s,east,1\n%2$s,west,2\n"
                .formatted(item, other);

        String summary =
                importing(file, "--location=*", "--skip-bad-rows").expect(0).output();

        assertThat(List.of(shop.stock(item).onHand(), shop.stock(other).onHand()))
                .containsExactly(50L, 3L);
        assertThat(summary)
                .contains("Skipped line 2: item \"" + item + "\" is skipped whole", "Skipped line 3: the count");
        importing(file, "--skip-bad-rows").expect(1);
        importing(file.replace(other + ",west,2\n", ""), "--skip-bad-rows").expect(0);
        assertThat(shop.stock(item).onHand()).isEqualTo(50);
    }

    @Test
    void aRecountUndoesNoSale() throws IOException {
        shop.setStock(item, 10);
        shop.setStock(other, 10);
        String form =
                stack.cartflow("stock", "list", "--csv", "--recount").expect(0).output();
        shop.run(cart.add(item, 3), cart.checkout());
        String counted = form.replace(other + ",10,", other + ",10,12");

        assertThat(importing(counted.replace(item + ",10,", item + ",10,10"))
                        .expect(1)
                        .output())
                .contains("STALE_COUNT", item, "has 7 on hand");
        assertThat(shop.stock(other).onHand()).isEqualTo(10);
        importing(counted).expect(0);

        assertThat(List.of(shop.stock(item).onHand(), shop.stock(other).onHand()))
                .containsExactly(7L, 12L);
    }

    @Test
    void anExpectedCountIsCheckedUnderTheItemsLock() throws SQLException {
        shop.setStock(item, 10);
        shop.run(cart.add(item, 3));
        CompletableFuture<Response> running;
        try (StockLock lock = new StockLock(stack, item)) {
            shop.publish(cart.checkout());
            until(lock::waitingStatements, waiting -> waiting.size() == 1);
            running = CompletableFuture.supplyAsync(
                    () -> set(Map.of("itemId", item, "onHand", 20, "expectedOnHand", 10)));
            until(lock::waitingStatements, waiting -> waiting.size() == 2);
        }

        assertThat(running.join().expect(409).text("code")).isEqualTo("STALE_COUNT");
        assertThat(shop.stock(item).onHand()).isEqualTo(7);
    }

    @Test
    void aCapStaysThroughACountUntilNullLiftsIt() {
        assertThat(set(Map.of("itemId", item, "maxPerCart", 2)).expect(400).text("detail"))
                .contains("needs onHand");
        set(Map.of("itemId", item, "onHand", 5, "maxPerCart", 2)).expect(200);
        shop.setStock(item, 6);
        assertThat(stack.cartflow("stock", "list", item).output()).containsPattern(item + " +6 +0 +6 +2");

        stack.inventory()
                .post("/api/stock", "[{\"itemId\":\"" + item + "\",\"maxPerCart\":null}]")
                .expect(200);

        assertThat(shop.run(cart.add(item, 6))).containsExactly("APPLIED");
    }

    private Response set(Map<String, Object> element) {
        return stack.inventory().post("/api/stock", List.of(element));
    }

    private CommandRun importing(String text, String... options) throws IOException {
        Path file = Files.writeString(Workspace.emptyFolder("export").resolve("stock.csv"), text);
        return stack.cartflow(Stream.concat(Stream.of("stock", "import", file.toString()), Stream.of(options))
                .toArray(String[]::new));
    }
}
