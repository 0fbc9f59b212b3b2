package dev.cartflow.cli.publish;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.cli.command.CommandFailure;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.TextFile;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/** A file of JSON Lines, checked from its first line to its last. */
record CommandFile(List<Command> commands, List<BadLine> badLines, int badCount) {
    static final int BAD_LINES_KEPT = 1000;

    record BadLine(int line, String error) {}

    static CommandFile read(byte[] bytes) {
        List<Command> commands = new ArrayList<>();
        List<BadLine> badLines = new ArrayList<>();
        int badCount = 0;
        try (BufferedReader text = TextFile.open(bytes, null)) {
            int number = 0;
            for (String line = text.readLine(); line != null; line = text.readLine()) {
                number++;
                if (line.isBlank()) {
                    continue;
                }
                if (commands.isEmpty() && badCount == 0 && CommandCodec.startsAnArray(line)) {
                    throw new CommandFailure(CommandCodec.NOT_AN_ARRAY + ". Nothing was published.");
                }
                try {
                    commands.add(CommandCodec.decodeRequest(line.getBytes(UTF_8)));
                } catch (ContractException e) {
                    badCount++;
                    if (badLines.size() < BAD_LINES_KEPT) {
                        badLines.add(new BadLine(number, e.getMessage()));
                    }
                }
            }
        } catch (ContractException e) {
            throw new CommandFailure(e.getMessage() + ". Nothing was published.", e);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new CommandFile(commands, badLines, badCount);
    }
}
