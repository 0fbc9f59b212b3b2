package dev.cartflow.cli.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TerminalTest {
    private final StringWriter out = new StringWriter();
    private final Terminal terminal =
            new Terminal(new ByteArrayInputStream(new byte[2 << 20]), new PrintWriter(out), new PrintWriter(out));

    @Test
    void controlCharactersAreShownAndOtherTextIsKept() {
        terminal.line("é\u001b]0;x\u0007\r\n\u009b\u202e漢");

        assertThat(out.toString()).isEqualTo("é\\u001b]0;x\\u0007\\r\\n\\u009b\\u202e漢\n");
    }

    @Test
    void jsonKeepsEveryCharacterAndPrintsNoControlOne() {
        String all = IntStream.range(0, 0x3000).mapToObj(Character::toString).collect(Collectors.joining());

        terminal.json(Map.of("value", all));

        assertThat(Jsons.text(Jsons.MAPPER.readTree(out.toString()), "value")).isEqualTo(all);
        assertThat(out.toString()).doesNotContainPattern("[\\p{Cc}&&[^\\n]]");
    }

    @Test
    void tablesAlignWhatIsShown() {
        new Table().row("ITEM", "COUNT").row("a\tb", 7).row("longer", 1200).print(terminal);

        assertThat(out.toString().lines()).containsExactly("ITEM    COUNT", "a\\tb        7", "longer   1200");
    }

    @Test
    void inputPastItsLimitIsRefused() {
        assertThatThrownBy(() -> terminal.read("-", 1 << 20, "A file")).hasMessage("A file is at most 1 MiB.");
    }
}
