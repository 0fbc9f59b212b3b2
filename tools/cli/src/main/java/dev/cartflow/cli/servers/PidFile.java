package dev.cartflow.cli.servers;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Scanner;

/** Remembers a process by its id and start time, so that a later process with the same id is never taken for it. */
public record PidFile(Path path) {
    /** Linux derives start times from the boot time, which moves a little when the clock is set. */
    private static final long CLOCK_SLACK_MILLIS = 5_000;

    public void write(ProcessHandle process) throws IOException {
        Files.writeString(path, process.pid() + " " + startMillis(process) + "\n");
    }

    /** The remembered process, if it still runs. */
    public Optional<ProcessHandle> find() {
        try (Scanner fields = new Scanner(Files.readString(path))) {
            long pid = fields.nextLong();
            long started = fields.nextLong();
            return ProcessHandle.of(pid)
                    .filter(process -> Math.abs(startMillis(process) - started) <= CLOCK_SLACK_MILLIS)
                    .filter(Processes::isAlive);
        } catch (IOException | NoSuchElementException absentOrTorn) {
            return Optional.empty();
        }
    }

    public void delete() {
        try {
            Files.deleteIfExists(path);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static long startMillis(ProcessHandle process) {
        return process.info().startInstant().map(Instant::toEpochMilli).orElse(0L);
    }
}
