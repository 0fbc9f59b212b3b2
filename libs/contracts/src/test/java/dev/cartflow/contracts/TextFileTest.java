package dev.cartflow.contracts;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextFileTest {
    @ParameterizedTest
    @CsvSource({
        "UTF-8,false",
        "UTF-8,true",
        "UTF-16LE,true",
        "UTF-16BE,true",
        "UTF-16LE,false",
        "UTF-16BE,false",
        "UTF-32LE,true",
        "windows-1252,false"
    })
    void readsWhatPeopleSave(String charset, boolean mark) {
        byte[] file = ((mark ? "\uFEFF" : "") + "café €\r\ntwo\rthree\n").getBytes(Charset.forName(charset));
        assertThat(TextFile.open(file, null).lines()).containsExactly("café €", "two", "three");
    }

    @ParameterizedTest
    @CsvSource({
        "windows-1251,Кружка",
        "windows-1251,чай-1",
        "windows-1251,ТВ 40",
        "windows-1253,ΜΠ-2",
        "GBK,陶瓷杯子",
        "EUC-KR,머그컵"
    })
    void anotherCodePageIsRefusedUnlessItIsNamed(String name, String word) {
        Charset charset = Charset.forName(name);
        byte[] file = ("one\n" + word).getBytes(charset);
        assertThatThrownBy(() -> TextFile.open(file, null)).hasMessageStartingWith("Line 2 is not valid UTF-8");
        assertThat(TextFile.open(file, charset).lines()).containsExactly("one", word);
    }

    @ParameterizedTest
    @CsvSource({"Größe", "créée à Noël", "AÇÃO", "JÄÄ", "þú", "2×Ø8"})
    void westernAccentsAreNotTakenForAnotherAlphabet(String text) {
        assertThat(TextFile.open(text.getBytes(Charset.forName("windows-1252")), null)
                        .lines())
                .containsExactly(text);
    }

    @Test
    void aFileThatMixesEncodingsIsRefusedWithItsLine() throws IOException {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        file.write("one\r\ncafé\r\n".getBytes(UTF_8));
        file.write("thé\r\n".getBytes(StandardCharsets.ISO_8859_1));
        assertThatThrownBy(() -> TextFile.open(file.toByteArray(), null))
                .hasMessageStartingWith("Line 3 is not valid UTF-8");
    }
}
