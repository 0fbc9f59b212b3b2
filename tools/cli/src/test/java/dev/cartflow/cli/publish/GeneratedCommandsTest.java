package dev.cartflow.cli.publish;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.ContractException;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GeneratedCommandsTest {
    @Test
    void aSeedFixesTheTraffic() {
        assertThat(GeneratedCommands.generate(500, 5, 7).commands())
                .isEqualTo(GeneratedCommands.generate(500, 5, 7).commands())
                .doesNotContainAnyElementsOf(
                        GeneratedCommands.generate(500, 5, 8).commands());
    }

    @Test
    void everyCommandOfAClientIsAmongIt() {
        GeneratedCommands traffic = GeneratedCommands.generate(1_000, 0, 7);
        Map<Command, String> orderIds =
                traffic.checkouts().stream().collect(Collectors.toMap(checkout -> checkout, Command::commandId));

        assertThat(Stream.concat(traffic.commands().stream(), traffic.payments(orderIds).stream())
                        .map(Command::type)
                        .distinct())
                .containsExactlyInAnyOrderElementsOf(Stream.of(CommandType.values())
                        .filter(CommandType::fromShopper)
                        .toList());
    }

    @ParameterizedTest
    @CsvSource({"1000, 0, 0", "1000, 1, 10", "1000, 0.5, 5", "200, 100, 200", "3, 50, 2"})
    void thePoisonIsAnExactShareAndNoneOfItIsACommand(int total, double percent, int poison) {
        GeneratedCommands traffic = GeneratedCommands.generate(total, percent, -1);

        assertThat(Stream.concat(traffic.commands().stream(), traffic.payments(Map.of()).stream()))
                .hasSize(total - poison)
                .doesNotHaveDuplicates();
        assertThat(traffic.poison()).hasSize(poison).allSatisfy(line -> assertThatThrownBy(
                        () -> CommandCodec.decode(line.value()))
                .isInstanceOf(ContractException.class));
    }
}
