package dev.cartflow.benchmarks.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.benchmarks.rig.Rig;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;

class WorkloadTest {
    @Test
    void noBatchOfTheEvenSpreadHasTwoCommandsOfOneCart() {
        int[] positions = new int[Rig.PARTITIONS];
        Map<String, Integer> last = new HashMap<>();
        int closest = Integer.MAX_VALUE;
        for (Command command : Workload.of(Mix.EVEN, 150_000).commands()) {
            int position = positions[Backlogs.partition(command.cartId().getBytes(UTF_8))]++;
            Integer before = last.put(command.cartId(), position);
            closest = before == null ? closest : Math.min(closest, position - before);
        }

        assertThat(closest).isBetween(2_000, 6_000);
    }

    @Test
    void theEvenSpreadHasEveryCommand() {
        assertThat(Workload.of(Mix.EVEN, 1_000).commands().stream()
                        .map(Command::type)
                        .distinct())
                .hasSize(5)
                .allMatch(CommandType::fromShopper);
    }
}
