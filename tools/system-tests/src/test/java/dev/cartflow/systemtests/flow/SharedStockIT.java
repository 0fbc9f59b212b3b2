package dev.cartflow.systemtests.flow;

import static dev.cartflow.systemtests.harness.Waits.until;
import static dev.cartflow.systemtests.harness.Workspace.unique;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Shop;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Waits;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The stock changes after one batch has decided and before it commits. */
@Full
class SharedStockIT extends SystemTest {
    private final Cart slow = shop.cartOn(0);
    private final Cart quick = shop.cartOn(5);

    @BeforeEach
    void startAConsumerForEachPartition() {
        String never = Waits.PATIENCE.multipliedBy(2).toSeconds() + "s";
        stack.services()
                .restart(
                        Service.INVENTORY,
                        Map.of(
                                "cartflow.consumer.concurrency",
                                "6",
                                "resilience4j.timelimiter.instances.inventory.timeout-duration",
                                never));
        stack.kafka().awaitMembers(Service.INVENTORY, 6);
    }

    @Test
    void anotherBatchTakesUnitsOfTheSameItemMeanwhile() throws SQLException {
        String item = shop.item(5);

        String result = whileUncommitted(slow.add(item, 2), () -> assertThat(shop.run(quick.add(item, 3)))
                .containsExactly("APPLIED"));

        assertThat(result).isEqualTo("APPLIED");
        assertThat(shop.stock(item)).isEqualTo(new Shop.Stock(5, 5, 0));
        assertThat(conflicts()).isZero();
    }

    @Test
    void theLastUnitsAreNotPromisedTwice() throws SQLException {
        String item = shop.item(5);

        String result = whileUncommitted(slow.add(item, 3), () -> assertThat(shop.run(quick.add(item, 3)))
                .containsExactly("APPLIED"));

        assertThat(result).isEqualTo("OUT_OF_STOCK");
        assertThat(conflicts()).isOne();
    }

    @Test
    void unitsThatWereReleasedMeanwhileAreNotRefused() throws SQLException {
        String item = shop.item(5);
        shop.run(quick.add(item, 5));

        assertThat(whileUncommitted(slow.add(item, 1), () -> shop.run(quick.clear())))
                .isEqualTo("APPLIED");
    }

    @Test
    void heldUnitsThatARecountHasTakenAwayAreNotSold() throws SQLException {
        String item = unique("item");
        shop.setStock(item, 5);
        shop.run(slow.add(item, 3));

        assertThat(whileUncommitted(slow.checkout(), () -> shop.setStock(item, 2)))
                .isEqualTo("OUT_OF_STOCK");
    }

    @Test
    void aNewCapApplies() throws SQLException {
        String item = shop.item(5);

        assertThat(whileUncommitted(slow.add(item, 3), () -> shop.cap(item, 2))).isEqualTo("LIMIT_EXCEEDED");
    }

    @Test
    void anItemThatWasTakenOffSaleMeanwhileIsNotSold() throws SQLException {
        String item = unique("item");
        shop.setStock(item, 5);

        assertThat(whileUncommitted(slow.add(item, 1), () -> shop.configure(item, Map.of("forSale", false))))
                .isEqualTo("NOT_FOR_SALE");
    }

    @Test
    void backordersThatHaveEndedMeanwhileAreNotTaken() throws SQLException {
        String item = unique("item");
        shop.configure(item, Map.of("allowBackorder", true));

        assertThat(whileUncommitted(slow.add(item, 1), () -> shop.configure(item, Map.of("allowBackorder", false))))
                .isEqualTo("OUT_OF_STOCK");
    }

    /** An uncommitted row under the command's id holds its batch at the insert of its outcome. */
    private String whileUncommitted(CartCommand command, Runnable meanwhile) throws SQLException {
        try (Connection connection = stack.dataSource().getConnection();
                PreparedStatement insert = connection.prepareStatement(
                        "INSERT INTO inventory.outcomes (cart_id, command_id, event) VALUES (?, ?, '')")) {
            connection.setAutoCommit(false);
            insert.setString(1, command.cartId());
            insert.setString(2, command.commandId());
            insert.execute();
            shop.publish(command);
            until(
                    () -> stack.sql()
                            .sql("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'transactionid'")
                            .query(Long.class)
                            .single(),
                    waiting -> waiting > 0);
            meanwhile.run();
        }
        return shop.results(List.of(command)).get(0);
    }

    private double conflicts() {
        return actuator(Service.INVENTORY).metric("cartflow_batches_conflicted_total");
    }
}
