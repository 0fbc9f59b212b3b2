package dev.cartflow.contracts;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Attributes, and the commands that have several lines. */
class LinesTest {
    private static final String ADD = "\"type\":\"ADD_ITEM\",\"itemId\":\"ring\",\"quantity\":2";
    private static final String CANCEL = "\"type\":\"CANCEL_ORDER\",\"orderId\":\"o\"";

    private static Command request(String fields) {
        return CommandCodec.decodeRequest(("{" + fields + "}").getBytes(UTF_8), "alice", "c-1");
    }

    @Provide
    Arbitrary<Map<String, String>> attributes() {
        Arbitrary<String> text = Arbitraries.of("\0", "\1", "\2", "\n", "A", "\"", "\\", "|", "é", "😀", "lines")
                .list()
                .ofMaxSize(6)
                .map(parts -> String.join("", parts));
        return Arbitraries.maps(text.filter(name -> !name.isEmpty()), text).ofMaxSize(Limits.ATTRIBUTES);
    }

    @Property(seed = "22", tries = 500)
    void anyTextSurvivesTheKeyAndJsonAndItsSizeBoundsTheJson(@ForAll("attributes") Map<String, String> attributes) {
        Order.Item line = new Order.Item("ring", 1, attributes);
        Command bundle = new Command("c", "a", new Action.AddItems(List.of(line)));
        int plain =
                CommandCodec.encode(new Command("c", "a", new Action.AddItems(List.of(new Order.Item("r", 1))))).length
                        - 1;

        assertThat(Order.Item.ofKey(line.key(), 1).attributes()).isEqualTo(attributes);
        assertThat(line.key()).doesNotContain("\0", "\n").isLessThan(LineKey.after("ring"));
        assertThat(CommandCodec.decode(CommandCodec.encode(bundle))).isEqualTo(bundle);
        assertThat(LineKey.size(line.key())).isEqualTo((CommandCodec.encode(bundle).length - plain + 127) / 128);
    }

    /** The digests are those of "ADD_ITEM\nring\n2\nnull" and "CANCEL_ORDER\no\n0\nnull", as in format version 3. */
    @Test
    void aNewFieldAtItsDefaultKeepsTheFingerprint() {
        assertThat(request(ADD + ",\"attributes\":{},\"lines\":[]").fingerprint())
                .isEqualTo("b49ad4ab9c93e1a1");
        assertThat(request(ADD + ",\"attributes\":[]")).isEqualTo(request(ADD));
        assertThat(request(CANCEL + ",\"restock\":true,\"restoreCart\":false,\"itemId\":\"\",\"lines\":[]")
                        .fingerprint())
                .isEqualTo("eddf5f67eab78afe");
    }

    @Test
    void everyNewFieldSurvivesTheRoundTripAndChangesTheFingerprint() {
        String lines = ",\"lines\":[{\"itemId\":\"ring\",\"quantity\":%d}]";
        List<Command> commands = Stream.of(
                        ADD,
                        ADD + ",\"attributes\":{\"a\":\"bc\"}",
                        ADD + ",\"attributes\":{\"ab\":\"c\"}",
                        "\"type\":\"ADD_ITEMS\"" + lines.formatted(1),
                        "\"type\":\"ADD_ITEMS\"" + lines.formatted(2),
                        CANCEL,
                        CANCEL + ",\"restock\":false",
                        CANCEL + ",\"restoreCart\":true",
                        CANCEL.replace("ORDER", "LINES") + lines.formatted(1),
                        CANCEL.replace("ORDER", "LINES") + lines.formatted(1) + ",\"restock\":false")
                .map(LinesTest::request)
                .toList();

        assertThat(commands)
                .map(command -> CommandCodec.decode(CommandCodec.encode(command)))
                .isEqualTo(commands);
        assertThat(commands).map(Command::fingerprint).doesNotHaveDuplicates();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            ADD,"attributes":{"size":42}                               | strings as its values
            ADD,"attributes":{"a":"1","a":"2"}                         | a name twice
            ADD,"attributes":["a"]                                     | an object of strings
            ADD,"attributes":{"a":"\\ud800"}                           | surrogate
            "type":"ADD_ITEMS"                                         | 1 to 100 lines
            "type":"ADD_ITEMS","lines":[{"itemId":"a","quantity":1},7] | lines[1].itemId is required
            "type":"ADD_ITEMS","attributes":{"gift":"yes"}             | each of the lines
            CANCEL,"itemId":"ring"                                     | CANCEL_LINES
            CANCEL,"lines":[{}]                                        | CANCEL_LINES
            CANCEL,"restock":false,"restoreCart":true                  | restock: false
            """)
    void whatIsInvalidIsNamed(String fields, String cause) {
        assertThatThrownBy(() -> request(fields.replaceFirst("^ADD", ADD).replaceFirst("^CANCEL", CANCEL)))
                .isInstanceOf(ContractException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void theLimitsAreExact() {
        assertThat(new Line("ring", 1, true, Map.of("é", "x".repeat(1_022))).attributes())
                .hasSize(1);
        assertThatThrownBy(() -> new Line("ring", 1, true, Map.of("é", "x".repeat(1_023))))
                .hasMessageContaining("1024 bytes");
        assertThatThrownBy(() -> new Line(
                        "ring",
                        1,
                        true,
                        IntStream.range(0, 17).boxed().collect(Collectors.toMap(i -> "a" + i, i -> ""))))
                .hasMessageContaining("16 pairs");
        assertThatThrownBy(() -> new Action.AddItems(Collections.nCopies(101, new Order.Item("ring", 1))))
                .hasMessageContaining("1 to 100");
    }

    @Test
    void aRequestWhoseRecordWouldBeTooLargeIsRefused() {
        String line = "{\"itemId\":\"ring\",\"quantity\":1,\"attributes\":{\"a\":\"%s\"}}";
        String most = "\"type\":\"ADD_ITEMS\",\"lines\":[" + (line.formatted("x".repeat(1_000)) + ",").repeat(15) + line
                + "]";
        String fields = most.formatted("x".repeat(Limits.COMMAND_BYTES - most.length()));

        assertThatThrownBy(() -> request(fields)).hasMessageContaining("together with its ids");
    }
}
