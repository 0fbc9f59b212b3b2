package dev.cartflow.inventory.stockfile;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.Limits;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class StockFileTest {
    private static final String CLEAN = "itemId,onHand\n00123,1\n17012E,20\n85123a,0\n85123A,12\ncafé € 1/2,7\n";
    private static final List<String> EXPECTED =
            List.of("00123=1", "17012E=20", "85123a=0", "85123A=12", "café € 1/2=7");

    private static List<String> read(CountSource source) {
        List<String> counts = new ArrayList<>();
        source.read(count -> counts.add(count.itemId() + "=" + count.onHand()));
        return counts;
    }

    private static List<String> csv(String text) {
        return read(new CsvCounts(text.getBytes(UTF_8), null, CsvOptions.NONE));
    }

    @ParameterizedTest
    @CsvSource({"UTF-8,false", "UTF-8,true", "UTF-16LE,true", "UTF-16BE,true", "UTF-16LE,false", "windows-1252,false"})
    void anyUsualEncodingReadsAsTheCleanFile(String charset, boolean mark) {
        byte[] file = ((mark ? "\uFEFF" : "") + CLEAN).getBytes(Charset.forName(charset));
        assertThat(read(new CsvCounts(file, null, CsvOptions.NONE))).isEqualTo(EXPECTED);
    }

    @Test
    void anyUsualLayoutReadsAsTheCleanFile() {
        List<String> files = List.of(
                CLEAN.replace(',', ';'),
                CLEAN.replace(',', '\t'),
                CLEAN.replace(",", " , "),
                CLEAN.replace("\n", "\r\n") + "\u001A",
                CLEAN.replace('\n', '\r').strip(),
                CLEAN.replace("\n", "\n\n,\n  \n"),
                "Stock, \"week\" 49; all shops\n\n" + CLEAN,
                "sep=;\n" + CLEAN.replace(',', ';').replace(";12", ";12,00"),
                CLEAN.replace("itemId,onHand", "SKU,Qty"),
                CLEAN.replace("itemId,onHand", "stockcode,QUANTITY").replace(",12", ",12.0"),
                CLEAN.replace("itemId,onHand", "\"Item ID\",\"On hand\"").replace("85123a", "Item ID,On hand\n85123a"),
                CLEAN.replace(",", ",\"a, 5\"\"\ndisc\",").replaceFirst("(?s),\".*?disc\"", ",Item"));
        for (String file : files) {
            assertThat(csv(file)).as(file).isEqualTo(EXPECTED);
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "1,234,567|1234567",
                "1.234.567,00|1234567",
                "1 234|1234",
                "1'234|1234",
                "1,234.0|1234",
                "+5|5",
                "0.000|0",
                "007|7"
            })
    void aNumberWithOneMeaningIsRead(String cell, long count) {
        assertThat(csv("sku;qty\na;" + cell)).containsExactly("a=" + count);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            a,1.234           | ambiguous
            a,"1,234"         | ambiguous
            a,1.000           | ambiguous
            a,1,234           | 3 cells but the header has 2
            1.23E+11,5        | a spreadsheet has rounded
            a,1.5             | not a whole number
            a,-1              | not a whole number
            a,1E+3            | not a whole number
            a,1000000000001   | not a whole number
            a,                | no count
            ,4                | no id
            "a,4              | never closed
            Total,9           | the total of the rows above
            a\u00a0,4         | invisible character
            """)
    void whatIsUnclearIsRefusedWithItsLine(String row, String cause) {
        assertThatThrownBy(() -> csv("Title\r\nSKU,Qty\r\n\r\nok,9\r\n" + row + "\r\n"))
                .isInstanceOf(StockFileException.class)
                .hasMessageStartingWith("Line 5: ")
                .hasMessageContaining(cause);
    }

    @Test
    void aHeaderMustBeThereAndClear() {
        assertThatThrownBy(() -> csv("a,1\nb,2\n")).hasMessageContaining("no header row");
        assertThatThrownBy(() -> csv("")).hasMessageContaining("no header row");
        assertThatThrownBy(() -> csv("SKU,Qty,On hand\na,1,2")).hasMessageContaining("both \"Qty\" and \"On hand\"");
    }

    @Test
    void anEndlessRowIsRefused() {
        assertThatThrownBy(() -> csv("x".repeat(2_000_000))).hasMessageContaining("longer than");
        assertThatThrownBy(() -> csv("sku,qty\n\"" + "x\n".repeat(1_000_000))).hasMessageStartingWith("Line 2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"=1+1", "+a", "-a", "@a", " =a"})
    void anExportedIdIsNoFormula(String id) throws IOException {
        assertThat(export(id).lines().toList().get(1)).matches("\"?'.*");
    }

    @Property(seed = "20260105", tries = 2_000)
    void anExportImportsUnchanged(@ForAll("ids") String id) throws IOException {
        assertThat(csv(export(id))).containsExactly(id + "=0");
    }

    @Provide
    Arbitrary<String> ids() {
        return Arbitraries.of(
                        "'", "=", "-", "\"", ",", ";", " ", "\u00a0", "\u2028", "\uFEFF", "a", "é", "0", "1.2E+11",
                        "Total", "#N/A", "#", "\\", "sku")
                .list()
                .ofMinSize(1)
                .ofMaxSize(5)
                .map(parts -> String.join("", parts));
    }

    private static String export(String id) throws IOException {
        StringBuilder out = new StringBuilder();
        new CsvExport(out, false).write(id, 0, 0, 0);
        return out.toString();
    }

    @Test
    void jsonNamesTheElementAtFault() {
        String json = "[{\"itemId\":\"a\",\"onHand\":12.0,\"note\":[{}]},{\"itemId\":\"b\",\"onHand\":%s}]";
        assertThat(read(new JsonCounts(json.formatted(3).getBytes(UTF_8)))).containsExactly("a=12", "b=3");
        for (String bad : List.of("-1", "1.5", "\"3\"", "null", "1e999999999", "1e-999999999", "[".repeat(99))) {
            assertThatThrownBy(() -> read(new JsonCounts(json.formatted(bad).getBytes(UTF_8))))
                    .hasMessageStartingWith("Element 2: ");
        }
    }

    @Property(seed = "20260106", tries = 3_000)
    void aDamagedFileGivesCountsOrANamedError(
            @ForAll @Size(min = 1, max = 6) List<@IntRange(max = 300) Integer> places,
            @ForAll("noise") byte[] noise,
            @ForAll boolean json) {
        byte[] file =
                (json ? "[{\"itemId\":\"é\",\"onHand\":12},{\"onHand\":1e1,\"itemId\":\"b\"}]" : CLEAN).getBytes(UTF_8);
        for (int i = 0; i < places.size(); i++) {
            file[places.get(i) % file.length] = noise[i];
        }
        CountSource source = json ? new JsonCounts(file) : new CsvCounts(file, null, CsvOptions.NONE);
        try {
            source.read(count -> {
                assertThat(Ids.itemId(count.itemId())).isNotEmpty();
                assertThat(count.onHand()).isBetween(0L, Limits.ON_HAND);
            });
        } catch (StockFileException | ContractException e) {
            assertThat(e.getMessage()).containsPattern("^(Line|Element) \\d+").doesNotContainPattern("\\p{Cc}");
        }
    }

    @Provide
    Arbitrary<byte[]> noise() {
        Arbitrary<Byte> syntax = Arbitraries.of(
                "\",;\t\r\n.'-e{}[]:0 ".chars().mapToObj(c -> (byte) c).toList());
        return Arbitraries.oneOf(syntax, Arbitraries.bytes())
                .array(byte[].class)
                .ofSize(6);
    }
}
