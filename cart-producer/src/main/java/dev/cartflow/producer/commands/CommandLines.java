package dev.cartflow.producer.commands;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.TextFile;
import dev.cartflow.web.ApiException;
import java.io.IOException;
import java.io.Reader;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;

/** Parses JSON Lines of whole commands. It returns all of them, or throws a 400 that lists the bad lines. */
final class CommandLines {
    private static final int MAX_NAMED = 1_000;

    @JsonInclude(JsonInclude.Include.NON_NULL)
    record BadLine(int line, @Nullable String field, String detail) {}

    private final List<Command> commands = new ArrayList<>();
    private final List<BadLine> bad = new ArrayList<>();

    private CommandLines() {}

    static List<Command> read(byte[] file, @Nullable Charset declared) throws IOException {
        CommandLines lines = new CommandLines();
        try (Reader text = TextFile.open(file, declared)) {
            lines.split(text);
        }
        if (lines.bad.isEmpty()) {
            return lines.commands;
        }
        BadLine first = lines.bad.get(0);
        int count = lines.bad.size();
        String others = count == 1 ? "" : " (" + count + " bad lines in all)";
        throw ApiException.invalid(
                        first.field(),
                        "Line " + first.line() + ": " + first.detail() + others + ". Nothing was published")
                .with("line", first.line())
                .with("badLines", count)
                .with("errors", lines.bad.subList(0, Math.min(count, MAX_NAMED)));
    }

    /** Unlike {@link BufferedReader#readLine()}, this stops buffering a line once the line is too long. */
    private void split(Reader text) throws IOException {
        StringBuilder line = new StringBuilder();
        char[] block = new char[8 * 1024];
        int number = 1;
        char previous = 0;
        for (int length = text.read(block); length >= 0; length = text.read(block)) {
            for (int i = 0; i < length; i++) {
                char c = block[i];
                if (c == '\r' || (c == '\n' && previous != '\r')) {
                    take(number++, line.toString());
                    line.setLength(0);
                } else if (c != '\n' && line.length() <= Limits.COMMAND_BYTES) {
                    line.append(c);
                }
                previous = c;
            }
        }
        take(number, line.toString());
    }

    private void take(int number, String line) {
        if (line.length() <= Limits.COMMAND_BYTES && line.isBlank()) {
            return;
        }
        if (commands.size() + bad.size() == Limits.BULK_COMMANDS) {
            throw new ApiException(
                            HttpStatus.CONTENT_TOO_LARGE,
                            "TOO_LARGE",
                            "A bulk request is at most " + Limits.BULK_COMMANDS + " commands")
                    .with("line", number);
        }
        if (commands.isEmpty() && bad.isEmpty() && CommandCodec.startsAnArray(line)) {
            throw ApiException.invalid(null, CommandCodec.NOT_AN_ARRAY + ". Nothing was published")
                    .with("line", number);
        }
        byte[] json = line.getBytes(UTF_8);
        if (json.length > Limits.COMMAND_BYTES) {
            bad.add(new BadLine(number, null, "A command is at most " + Limits.COMMAND_BYTES + " bytes"));
            return;
        }
        try {
            commands.add(CommandCodec.decodeRequest(json));
        } catch (ContractException e) {
            bad.add(new BadLine(number, e.field(), e.getMessage()));
        }
    }
}
