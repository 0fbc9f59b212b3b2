package dev.cartflow.systemtests.harness;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.Cartflow;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;

/** One run of the {@code cartflow} command in this JVM, with both of its streams in {@code output}. */
public record CommandRun(int exitCode, String output) {
    public static CommandRun of(List<String> arguments) {
        StringWriter output = new StringWriter();
        PrintWriter writer = new PrintWriter(output, true);
        int exitCode = Cartflow.run(InputStream.nullInputStream(), writer, writer, arguments.toArray(String[]::new));
        return new CommandRun(exitCode, output.toString());
    }

    public CommandRun expect(int code) {
        assertThat(exitCode).as(output).isEqualTo(code);
        return this;
    }
}
