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
    private static Optional<String> breachAfter(int... numbers) {
        EventLedger ledger = new EventLedger(IntStream.of(1, 2)
                .mapToObj(i -> new Command("c" + i, "a", new Action.AddItem("x", 1)))
                .toList());
        for (int i : numbers) {
            ledger.add(new CartEvent(
                    "e" + i,
                    "c" + i,
                    "a",
                    CommandType.ADD_ITEM,
                    Status.APPLIED,
                    null,
                    i,
                    false,
                    List.of(new Line("x", i, true)),
                    null,
                    Instant.EPOCH,
                    null,
                    null));
        }
        return ledger.breach();
    }

    @Test
    void aRoundCountsOnlyWithOneEventPerCommandInOrder() {
        assertThat(breachAfter(1, 2)).isEmpty();
        assertThat(breachAfter(1)).contains("a lacks an event");
        assertThat(breachAfter(2, 1)).get().asString().contains("c2");
        assertThat(breachAfter(1, 2, 2)).get().asString().contains("c2");
    }
}
