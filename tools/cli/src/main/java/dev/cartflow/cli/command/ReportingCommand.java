package dev.cartflow.cli.command;

import picocli.CommandLine.Option;

/** A subcommand whose result is text for people, or JSON for programs. */
public abstract class ReportingCommand extends Subcommand {
    @Option(names = "--json", description = "Print JSON.")
    protected boolean json;

    protected final void report(Object value, Runnable asText) {
        if (json) {
            terminal().json(value);
        } else {
            asText.run();
        }
    }

    protected final void report(Object value, String asText) {
        report(value, () -> terminal().line(asText));
    }
}
