package dev.cartflow.cli.publish;

import dev.cartflow.contracts.CommandCodec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A line of a file as bytes, without its LF or CR LF. */
@SuppressWarnings("ArrayRecordComponent") // Lines are never compared.
record RawLine(int number, byte[] value) {
    /** The lines that are not empty. Nothing is decoded, so any bytes can be sent. */
    static List<RawLine> split(byte[] file) {
        List<RawLine> lines = new ArrayList<>();
        int number = 0;
        int start = 0;
        for (int i = 0; i <= file.length; i++) {
            if (i == file.length || file[i] == '\n') {
                number++;
                int end = i > start && i < file.length && file[i - 1] == '\r' ? i - 1 : i;
                if (end > start) {
                    lines.add(new RawLine(number, Arrays.copyOfRange(file, start, end)));
                }
                start = i + 1;
            }
        }
        return lines;
    }

    void sendTo(RawTopic topic) {
        topic.send("Line " + number, CommandCodec.peek(value, "cartId"), value);
    }
}
