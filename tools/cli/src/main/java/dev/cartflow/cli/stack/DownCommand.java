package dev.cartflow.cli.stack;

import dev.cartflow.cli.command.Subcommand;
import dev.cartflow.cli.folder.DataFolder;
import dev.cartflow.cli.servers.LocalServer;
import dev.cartflow.cli.servers.LocalServers;
import dev.cartflow.cli.servers.Ports;
import dev.cartflow.cli.servers.Processes;
import java.time.Duration;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;

@Command(name = "down", description = "Stop the local stack. Its data stays.")
public final class DownCommand extends Subcommand {
    static final Duration PATIENCE = Duration.ofSeconds(45);

    @Override
    public Integer call() {
        DataFolder folder = new DataFolder(dataDir());
        // Servers are found by their folders, so the ports do not matter.
        LocalServers servers = new LocalServers(folder.path(), Ports.withOffset(0));
        Optional<ProcessHandle> owner = folder.owner().find();
        if (owner.isEmpty() && servers.all().stream().noneMatch(LocalServer::isRunning)) {
            terminal().line("Cartflow is not running on " + folder.path() + ".");
            return ExitCode.OK;
        }
        owner.ifPresent(stack -> Processes.end(stack, "TERM", PATIENCE));
        servers.stop();
        folder.forget();
        terminal().line("Cartflow has stopped. Its data stays in " + folder.path() + ".");
        return ExitCode.OK;
    }
}
