package dev.cartflow.contracts;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReplyToTest {
    @Test
    void readsWhatItWrote() {
        String address = ReplyTo.addressOf("a secret");

        for (ReplyTo replyTo : List.of(new ReplyTo(address, 7, null), new ReplyTo(address, 8, "00f067aa0ba902b7"))) {
            assertThat(ReplyTo.decode(replyTo.encode())).isEqualTo(replyTo);
        }
        assertThat(ReplyTo.addressOf(address)).isNotEqualTo(address);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a", "a b", "a 1 b c", "a\nb 1", "é 1", "a 99999999999999999999"})
    void aGarbledHeaderNamesNobody(String header) {
        assertThat(ReplyTo.decode(header.getBytes(UTF_8))).isNull();
    }
}
