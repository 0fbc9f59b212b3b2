package dev.cartflow.producer.commands;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.InstanceOfAssertFactories.list;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.Limits;
import dev.cartflow.web.ApiException;
import java.io.IOException;
import java.nio.charset.Charset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandLinesTest {
    @ParameterizedTest
    @CsvSource({"UTF-8,false", "UTF-8,true", "UTF-16LE,true", "UTF-16BE,true", "UTF-16LE,false", "windows-1252,false"})
    void readsFilesAsPeopleSaveThem(Charset charset, boolean mark) throws IOException {
        String text = (mark ? "\uFEFF" : "") + add("a", 1) + "\r\n\r\n" + add("b", 2) + "\r" + add("c", 3) + "\n \n";

        assertThat(CommandLines.read(text.getBytes(charset), null))
                .containsExactly(
                        new Command("a", "alice", new Action.AddItem("café", 1)),
                        new Command("b", "alice", new Action.AddItem("café", 2)),
                        new Command("c", "alice", new Action.AddItem("café", 3)));
    }

    @Test
    void namesEveryBadLineAsAnEditorCountsThem() {
        ApiException refusal = refusal(String.join(
                "\r\n", add("a", 1), "", add("b", -1), "{\"cartId\":", " ".repeat(20_000) + add("c", 1), add("d", 1)));

        assertThat(refusal).hasMessageStartingWith("Line 3: quantity");
        assertThat(refusal.properties()).containsEntry("line", 3).containsEntry("field", "quantity");
        assertThat(refusal.properties().get("errors"))
                .asInstanceOf(list(CommandLines.BadLine.class))
                .extracting(CommandLines.BadLine::line)
                .containsExactly(3, 4, 5);
    }

    @Test
    void takesTenThousandCommandsAndNoMore() throws IOException {
        String most = (add("a", 1) + "\n\n").repeat(Limits.BULK_COMMANDS);

        assertThat(CommandLines.read(most.getBytes(UTF_8), null)).hasSize(Limits.BULK_COMMANDS);
        assertThat(refusal(most + add("b", 1)).code()).isEqualTo("TOO_LARGE");
    }

    private static ApiException refusal(String text) {
        return catchThrowableOfType(ApiException.class, () -> CommandLines.read(text.getBytes(UTF_8), null));
    }

    private static String add(String id, int quantity) {
        return "{\"commandId\":\"%s\",\"cartId\":\"alice\",\"type\":\"ADD_ITEM\",\"itemId\":\"café\",\"quantity\":%d}"
                .formatted(id, quantity);
    }
}
