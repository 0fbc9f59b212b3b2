package dev.cartflow.systemtests.recovery;

import static dev.cartflow.systemtests.harness.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.DatabaseCopy;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.JarInstance;
import dev.cartflow.systemtests.harness.StockLock;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.model.Cart;
import dev.cartflow.systemtests.model.CartCommand;
import dev.cartflow.systemtests.model.Event;
import dev.cartflow.systemtests.model.Lines;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * An instance dies between a commit and its event. The other builds on that decision through a merge, and then the database is
 * restored, all before the dead instance's partitions are reassigned.
 */
@Full
class UnpublishedEventsIT extends SystemTest {
    private static final String DOOMED = "doomed";

    private final String x = shop.item(100);
    private final String y = shop.item(100);
    private JarInstance doomed;

    @Test
    void aMergeDoesNotLetTheGuestsLastCommandApplyTwice() throws SQLException {
        startTheDoomedInstance();
        Cart guest = cartAt(true);
        Cart owner = cartAt(false);
        DatabaseCopy backup = new DatabaseCopy(stack);
        shop.run(guest.add(y, 1));

        dieAfterCommitting(guest.add(x, 2), guest);
        shop.run(owner.merge(guest));
        restore(backup);

        assertThat(shop.stored(owner).quantities()).isEqualTo(Map.of(x, 2, y, 1));
        assertThat(shop.stored(guest).quantities()).isEmpty();
    }

    @Test
    void aGuestsNextCommandDoesNotUndoTheMerge() throws SQLException {
        startTheDoomedInstance();
        Cart guest = cartAt(false);
        Cart owner = cartAt(true);
        DatabaseCopy backup = new DatabaseCopy(stack);
        shop.run(guest.add(x, 2), owner.add(y, 1));

        dieAfterCommitting(owner.merge(guest), owner);
        shop.run(guest.add(y, 2));
        shop.run(guest.add(y, 2));
        shop.run(guest.add(y, 1));
        assertThat(shop.events(owner))
                .as("one copy of the merge")
                .filteredOn(event -> event.merge() != null)
                .hasSize(1);
        restore(backup);

        assertThat(shop.stored(owner).quantities()).isEqualTo(Map.of(x, 2, y, 1));
        assertThat(shop.stored(guest).quantities()).isEqualTo(Map.of(y, 5));
    }

    @Test
    void eventsThatKafkaHasAreNotPublishedAgain() {
        Cart guest = shop.cart();
        Cart owner = shop.cart();
        shop.run(guest.add(x, 1));
        stack.guarantees().awaitRest();
        shop.run(owner.merge(guest));
        stack.guarantees().awaitRest();
        shop.run(guest.add(x, 1));
        stack.guarantees().awaitRest();

        assertThat(shop.events(guest)).extracting(Event::version).containsExactly(1L, 2L, 3L);
        assertThat(shop.events(owner)).hasSize(1);
    }

    /** The rows are those of an instance that died before it learned that Kafka had its events. */
    @Test
    void aMergeOnTooManyUnconfirmedEventsPublishesTheEarliestAndSucceeds() {
        Cart guest = shop.cart();
        Cart owner = shop.cart();
        String ring = shop.item(1_000_000);
        Map<String, Integer> bundle = IntStream.range(0, 14)
                .boxed()
                .collect(Collectors.toMap(i -> Lines.of(ring, "engraving", i + "x".repeat(1_000)), i -> 1));
        int adds = 2_000;
        shop.run(Stream.generate(() -> guest.addAll(bundle)).limit(adds).toList());
        stack.guarantees().awaitRest();
        stack.tamper(
                "INSERT INTO inventory.unpublished_batches SELECT DISTINCT created_at FROM inventory.outcomes WHERE cart_id = '%s' ON CONFLICT DO NOTHING"
                        .formatted(guest.id()),
                "DELETE FROM inventory.unpublished_batches");

        assertThat(shop.run(owner.merge(guest))).containsExactly("APPLIED");
        stack.guarantees().awaitRest();

        List<Long> copies = shop.events(guest).stream()
                .skip(adds)
                .filter(event -> !event.reset())
                .map(Event::version)
                .toList();
        assertThat(copies)
                .hasSizeBetween(1_000, 1_200)
                .isEqualTo(LongStream.rangeClosed(1, copies.size()).boxed().toList());
        assertThat(shop.stored(owner).quantities()).hasSize(14).containsValue(adds);
    }

    private void startTheDoomedInstance() {
        doomed = stack.services()
                .addJar(
                        Service.INVENTORY,
                        Map.of(
                                "spring.kafka.consumer.client-id",
                                DOOMED,
                                "spring.kafka.consumer.properties.session.timeout.ms",
                                "20000"));
        doomed.awaitReady();
        stack.kafka().awaitMembers(Service.INVENTORY, 2);
    }

    private Cart cartAt(boolean theDoomedInstance) {
        return shop.cartOn(stack.kafka().group(Service.INVENTORY).members().stream()
                .filter(member -> member.clientId().contains(DOOMED) == theDoomedInstance)
                .flatMap(member -> member.assignment().topicPartitions().stream())
                .findFirst()
                .orElseThrow()
                .partition());
    }

    /** The statement that waits for the lock has the COMMIT behind it, so PostgreSQL finishes without the instance. */
    private void dieAfterCommitting(CartCommand command, Cart cart) throws SQLException {
        stack.guarantees().awaitRest();
        try (StockLock lock = new StockLock(stack, x)) {
            shop.publish(command);
            until(lock::waitingStatements, waiting -> waiting.size() == 1);
            doomed.kill();
        }
        until(() -> shop.stored(cart).quantities(), lines -> lines.containsKey(x));
        assertThat(shop.events(cart)).extracting(Event::commandId).doesNotContain(command.commandId());
    }

    private void restore(DatabaseCopy backup) {
        backup.putBack();
        assertThat(stack.kafka().members(Service.INVENTORY))
                .as("the dead instance is still a member")
                .hasSize(2);
        stack.guarantees().awaitRest();
    }
}
