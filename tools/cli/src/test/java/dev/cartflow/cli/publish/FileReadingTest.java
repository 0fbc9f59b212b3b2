package dev.cartflow.cli.publish;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import java.nio.charset.Charset;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FileReadingTest {
    private static final String ADD =
            "{\"commandId\":\"1\",\"cartId\":\"a\",\"type\":\"ADD_ITEM\",\"itemId\":\"café\",\"quantity\":2}";
    private static final String CHECKOUT = "{\"commandId\":\"2\",\"cartId\":\"a\",\"type\":\"CHECKOUT\"}";

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "UTF-16LE", "x-UTF-16LE-BOM", "windows-1252"})
    void anyEncodingAndLineEndReadsAsACleanFile(String charset) {
        for (String end : List.of("\n", "\r\n", "\r")) {
            CommandFile file =
                    CommandFile.read((ADD + end + " " + end + end + CHECKOUT).getBytes(Charset.forName(charset)));

            assertThat(file.badLines()).isEmpty();
            assertThat(file.commands())
                    .containsExactly(
                            new Command("1", "a", new Action.AddItem("café", 2)),
                            new Command("2", "a", new Action.OnCart(CommandType.CHECKOUT)));
        }
    }

    @Test
    void everyBadLineIsCountedAndTheFirstAreKept() {
        CommandFile file = CommandFile.read((ADD + "\n" + "oops\n".repeat(1500)).getBytes(UTF_8));

        assertThat(file.badCount()).isEqualTo(1500);
        assertThat(file.badLines()).hasSize(CommandFile.BAD_LINES_KEPT);
        assertThat(file.badLines().get(0).line()).isEqualTo(2);
    }

    @Test
    void rawLinesKeepTheirBytes() {
        HexFormat hex = HexFormat.of();

        assertThat(RawLine.split(hex.parseHex("fffe00" + "0d0a" + "0a" + "200d41" + "0a" + "e9")))
                .extracting(line -> line.number() + ":" + hex.formatHex(line.value()))
                .containsExactly("1:fffe00", "3:200d41", "4:e9");
    }
}
