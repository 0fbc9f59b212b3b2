package dev.cartflow.systemtests.flow;

import static dev.cartflow.systemtests.harness.Threads.OWN_THREAD;
import static dev.cartflow.systemtests.harness.Waits.until;
import static dev.cartflow.systemtests.harness.Workspace.unique;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.StockLock;
import dev.cartflow.systemtests.harness.SystemTest;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two instances change the same counts at once. */
@Full
class StockRaceIT extends SystemTest {
    private static final int ITEMS = 2_500;

    private final String prefix = unique("recount") + "-";

    /** Both requests have begun before either can commit, as the first waits for a new item's row. */
    @ParameterizedTest
    @ValueSource(ints = {ITEMS, 1})
    void aRecountThatTwoInstancesGetAtOnceAppliesOnce(int itemsInTheSecond) throws SQLException {
        post(stack.inventory(), file(ITEMS, ",,10")).expect(200);
        Http second = stack.services().add(Service.INVENTORY, Map.of()).http();
        CompletableFuture<Response> one;
        CompletableFuture<Response> two;

        try (Connection between = stack.dataSource().getConnection();
                Statement statement = between.createStatement()) {
            try (StockLock firstWaits = StockLock.adding(stack, prefix + "a")) {
                one = CompletableFuture.supplyAsync(
                        () -> post(stack.inventory(), file(ITEMS, ",10,7") + prefix + "a,,1\n"), OWN_THREAD);
                until(firstWaits::waitingStatements, waiting -> waiting.size() == 1);
                // Queued between the two, this keeps the second back until the first has been copied whole.
                var unused = CompletableFuture.runAsync(() -> takeTheImportLock(statement), OWN_THREAD);
                until(firstWaits::waitingStatements, waiting -> waiting.size() == 2);
                two = CompletableFuture.supplyAsync(() -> post(second, file(itemsInTheSecond, ",10,7")), OWN_THREAD);
                until(() -> two.isDone() || firstWaits.waitingStatements().size() == 3, begun -> begun);
            }
            one.join();
        }

        assertThat(List.of(one.join().status(), two.join().status()))
                .containsOnlyOnce(200)
                .containsAnyOf(409, 503);
        assertThat(List.of(
                        shop.stock(prefix + 0).onHand(),
                        shop.stock(prefix + (ITEMS - 1)).onHand()))
                .containsOnly(7L);
    }

    private static void takeTheImportLock(Statement statement) {
        try {
            statement.execute("SELECT pg_advisory_lock(hashtext('inventory.import'))");
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    private String file(int items, String counts) {
        return IntStream.range(0, items)
                .mapToObj(i -> prefix + i + counts + "\n")
                .collect(Collectors.joining("", "itemId,expectedOnHand,onHand\n", ""));
    }

    private static Response post(Http inventory, String file) {
        return inventory.post("/api/stock", file, "Content-Type", "text/csv");
    }
}
