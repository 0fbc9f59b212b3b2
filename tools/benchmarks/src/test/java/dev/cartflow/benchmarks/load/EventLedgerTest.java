package dev.cartflow.benchmarks.load;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Line;
import dev.cartflow.contracts.Status;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EventLedgerTest {
    private static Optional<String> breachAfter(CartEvent... events) {
        EventLedger ledger = new EventLedger(IntStream.of(1, 2)
                .mapToObj(i -> new Command("c" + i, "a", new Action.AddItem("x", 1)))
                .toList());
        List.of(events).forEach(ledger::add);
        return ledger.breach();
    }

    private static CartEvent add(int version) {
        return event("c" + version, CommandType.ADD_ITEM, version, version);
    }

    private static CartEvent snapshot(int version, int quantity) {
        return event("cartflow:question:1:2", CommandType.REPUBLISH_CART, version, quantity);
    }

    private static CartEvent event(String commandId, CommandType type, int version, int quantity) {
        return new CartEvent(
                "e" + commandId,
                commandId,
                "a",
                type,
                Status.APPLIED,
                null,
                version,
                type.isUpkeep(),
                List.of(new Line("x", quantity, true)),
                null,
                Instant.EPOCH,
                null,
                null);
    }

    @Test
    void aRoundCountsOnlyWithOneEventPerCommandInOrder() {
        assertThat(breachAfter(add(1), add(2))).isEmpty();
        assertThat(breachAfter(add(1))).contains("a lacks an event");
        assertThat(breachAfter(add(2), add(1))).get().asString().contains("c2");
        assertThat(breachAfter(add(1), add(2), add(2))).get().asString().contains("c2");
    }

    @Test
    void aSnapshotMayComeAtAnyTimeButMustEqualTheCart() {
        assertThat(breachAfter(add(1), snapshot(1, 1), add(2), snapshot(2, 2))).isEmpty();
        assertThat(breachAfter(add(1), snapshot(1, 2), add(2))).get().asString().contains("snapshot");
        assertThat(breachAfter(add(1), snapshot(2, 1), add(2))).get().asString().contains("snapshot");
    }
}
