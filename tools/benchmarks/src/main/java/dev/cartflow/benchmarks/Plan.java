package dev.cartflow.benchmarks;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * How much of everything a run does.
 *
 * @param backlog commands in a round of a side that works in batches
 * @param slowBacklog the same for a side that works record by record; its rounds last about as long
 */
record Plan(
        boolean quick,
        int rounds,
        Set<Part> parts,
        int backlog,
        int slowBacklog,
        int largeBacklog,
        Duration latencyRound,
        int httpRequests,
        List<Integer> listenerThreads,
        List<Integer> poolThreads) {
    static Plan of(boolean quick, int rounds, Set<Part> parts) {
        return quick
                ? new Plan(
                        true,
                        rounds,
                        parts,
                        20_000,
                        1_500,
                        200_000,
                        Duration.ofSeconds(3),
                        800,
                        List.of(1, 6),
                        List.of(8, 32))
                : new Plan(
                        false,
                        rounds,
                        parts,
                        100_000,
                        4_000,
                        1_000_000,
                        Duration.ofSeconds(10),
                        8_000,
                        List.of(1, 3, 6, 12),
                        List.of(4, 8, 16, 32, 64));
    }

    String describe() {
        return String.format(
                Locale.ROOT,
                "%d rounds. Backlogs of %,d commands, %,d for the sides that work record by record, and %,d for the large one.%s",
                rounds,
                backlog,
                slowBacklog,
                largeBacklog,
                quick ? " All sides ran on the JVM's quick compiler alone." : "");
    }

    boolean has(Part... wanted) {
        return Arrays.stream(wanted).anyMatch(parts::contains);
    }
}
