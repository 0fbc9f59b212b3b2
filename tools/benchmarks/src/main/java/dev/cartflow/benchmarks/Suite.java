package dev.cartflow.benchmarks;

import static java.util.Objects.requireNonNull;

import dev.cartflow.benchmarks.load.Backlogs;
import dev.cartflow.benchmarks.load.Requests;
import dev.cartflow.benchmarks.load.Spans;
import dev.cartflow.benchmarks.load.Workload;
import dev.cartflow.benchmarks.report.Figure;
import dev.cartflow.benchmarks.report.Results;
import dev.cartflow.benchmarks.rig.Rig;
import dev.cartflow.benchmarks.rig.Side;
import dev.cartflow.cli.servers.Parallel;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The order of a run: start every side, warm up and tune, then take the sides in turn, round after round. */
final class Suite {
    private static final int POISON_PERCENT = 1;

    /** Lets a per-record side fill its produce requests when it is behind. Latency is measured with none. */
    private static final int BACKLOG_LINGER_MILLIS = 20;

    private final Rig rig;
    private final Plan plan;
    private final @Nullable Workload files;
    private final Results results;
    private final Backlogs backlogs;
    private final Side cartflow;
    private final Side textbook;
    private final Side parallel;
    private final Side floor;
    private final Map<String, Integer> bestThreads = new HashMap<>();

    Suite(Rig rig, Plan plan, @Nullable Workload files, Results results) {
        this.rig = rig;
        this.plan = plan;
        this.files = files;
        this.results = results;
        this.backlogs = new Backlogs(rig);
        this.cartflow = rig.side(Side.Kind.CARTFLOW);
        this.textbook = rig.side(Side.Kind.TEXTBOOK);
        this.parallel = rig.side(Side.Kind.PARALLEL);
        this.floor = rig.side(Side.Kind.FLOOR);
    }

    void run() {
        start();
        warmUp();
        for (int round = 1; round <= plan.rounds(); round++) {
            say("Round " + round + " of " + plan.rounds());
            pipelines();
            if (plan.has(Part.STAGE)) {
                stage();
            }
            stress(round);
            requests();
        }
        if (plan.has(Part.EXTRAS)) {
            cartflow.residentMegabytes()
                    .forEach((service, megabytes) -> results.add(Figure.RESIDENT, service, megabytes));
        }
    }

    private void start() {
        say("Starting the servers and Cartflow");
        long begun = System.nanoTime();
        rig.start();
        cartflow.start();
        results.add(Figure.READY, "servers and four jars", (System.nanoTime() - begun) / 1e9);
        List<Side> rivals = new ArrayList<>();
        if (files != null || plan.has(Part.EVEN, Part.HOT, Part.LATENCY)) {
            rivals.add(textbook);
        }
        if (plan.has(Part.STAGE)) {
            Collections.addAll(rivals, parallel, floor);
        }
        say("Starting the other sides");
        Parallel.forEach(rivals, Side::start);
    }

    private void warmUp() {
        say("Warming up, and finding each side's best number of threads");
        backlogs.run(cartflow, Workload.even(plan.backlog()).withPoison(POISON_PERCENT), false);
        backlogs.run(cartflow, Workload.even(100_000), false);
        backlogs.run(cartflow, Workload.hot(plan.backlog()), false);
        if (files != null || plan.has(Part.EVEN, Part.HOT, Part.LATENCY)) {
            textbook.tune(plan.listenerThreads().get(1), BACKLOG_LINGER_MILLIS);
            backlogs.run(textbook, Workload.even(2 * plan.slowBacklog()), false);
            findBest(textbook, Workload.even(plan.slowBacklog()), plan.listenerThreads());
        }
        if (plan.has(Part.HOT)) {
            findBest(textbook, Workload.hot(plan.slowBacklog() / 2), plan.listenerThreads());
        }
        if (files != null) {
            backlogs.run(cartflow, files, false);
        }
        if (plan.has(Part.STAGE)) {
            backlogs.run(floor, Workload.even(2 * plan.backlog()), true);
            parallel.tune(plan.poolThreads().get(1), BACKLOG_LINGER_MILLIS);
            backlogs.run(parallel, Workload.even(2 * plan.slowBacklog()), true);
            findBest(parallel, Workload.even(plan.slowBacklog()), plan.poolThreads());
        }
        if (plan.has(Part.LATENCY, Part.CART, Part.EXTRAS)) {
            new Requests(rig, cartflow).flat(plan.httpRequests(), true);
        }
        if (plan.has(Part.LATENCY)) {
            tuneForLatency();
            new Requests(rig, textbook).flat(plan.httpRequests(), true);
        }
    }

    private void findBest(Side side, Workload workload, List<Integer> choices) {
        double best = 0;
        for (int threads : choices) {
            side.tune(threads, BACKLOG_LINGER_MILLIS);
            double rate = backlogs.run(side, workload, !side.kind().hasView()).rate();
            say("  %s, %s, %d threads: %,.0f a second".formatted(side.kind(), workload.name(), threads, rate));
            if (rate > best) {
                best = rate;
                bestThreads.put(side.kind() + workload.name(), threads);
            }
        }
        results.add(Figure.THREADS, side.kind() + ", " + workload.name(), best(side, workload.name()));
    }

    private int best(Side side, String workload) {
        return requireNonNull(
                bestThreads.getOrDefault(side.kind() + workload, bestThreads.get(side.kind() + Workload.EVEN)));
    }

    /** One listener per partition would only add idle polling at this load, so the best count for a backlog is kept. */
    private void tuneForLatency() {
        textbook.tune(best(textbook, Workload.EVEN), 0);
    }

    private void pipelines() {
        if (plan.has(Part.EVEN, Part.POISON, Part.BACKLOG, Part.EXTRAS)) {
            Backlogs.Round even = measure(Figure.EVEN, cartflow, Workload.even(plan.backlog()));
            even.cpuMicros().forEach((process, micros) -> results.add(Figure.CPU, process, micros));
            even.storedBytes().forEach((store, bytes) -> results.add(Figure.STORED, store, bytes));
        }
        if (plan.has(Part.POISON)) {
            measure(Figure.POISON, cartflow, Workload.even(plan.backlog()).withPoison(POISON_PERCENT));
        }
        if (plan.has(Part.EVEN)) {
            measure(Figure.EVEN, textbook, Workload.even(plan.slowBacklog()));
        }
        if (plan.has(Part.HOT)) {
            measure(Figure.HOT, cartflow, Workload.hot(plan.backlog()));
            measure(Figure.HOT, textbook, Workload.hot(plan.slowBacklog()));
        }
        if (files != null) {
            measure(Figure.FILES, cartflow, files);
            measure(Figure.FILES, textbook, files);
        }
    }

    private void stage() {
        measure(Figure.STAGE, cartflow, Workload.even(plan.backlog()));
        measure(Figure.STAGE, floor, Workload.even(plan.backlog()));
        measure(Figure.STAGE, parallel, Workload.even(plan.slowBacklog()));
    }

    /** The long rounds stop at three, or at one in a quick run. */
    private void stress(int round) {
        if (round > (plan.quick() ? 1 : 3)) {
            return;
        }
        if (plan.has(Part.BACKLOG)) {
            measure(Figure.LARGE_BACKLOG, cartflow, Workload.even(plan.largeBacklog()));
        }
        if (plan.has(Part.EXTRAS)) {
            Spans spans = new Spans(rig);
            Workload traced = Workload.even(plan.backlog()).allSampled();
            measure(Figure.ALL_SAMPLED, cartflow, traced);
            results.add(
                    Figure.SPANS_DROPPED,
                    cartflow.kind().toString(),
                    spans.percentDropped(traced.commands().size()));
            Requests requests = new Requests(rig, cartflow);
            results.add(Figure.HTTP, "single", requests.flat(plan.httpRequests(), false));
            results.add(Figure.HTTP, "bulk", requests.bulk(plan.backlog()));
        }
    }

    private void requests() {
        if (plan.has(Part.LATENCY)) {
            tuneForLatency();
            for (Side side : List.of(cartflow, textbook)) {
                Requests.Latency latency = new Requests(rig, side).openLoop(plan.latencyRound());
                results.add(Figure.P50, side.kind().toString(), latency.p50Millis());
                results.add(Figure.P99, side.kind().toString(), latency.p99Millis());
                say("  latency, %s: p50 %.1f ms, p99 %.1f ms"
                        .formatted(side.kind(), latency.p50Millis(), latency.p99Millis()));
            }
        }
        if (plan.has(Part.CART)) {
            new Requests(rig, cartflow)
                    .addToCarts(plan.httpRequests() / 50)
                    .forEach((cart, millis) -> results.add(Figure.CART, cart, millis));
        }
    }

    private Backlogs.Round measure(Figure figure, Side side, Workload workload) {
        if (side.kind().isTunable()) {
            side.tune(best(side, workload.name()), BACKLOG_LINGER_MILLIS);
        }
        Backlogs.Round round = backlogs.run(side, workload, figure == Figure.STAGE);
        results.add(figure, side.kind().toString(), round.rate());
        say("  %s, %s: %,.0f a second; CPU µs per command %s"
                .formatted(figure.title(), side.kind(), round.rate(), round.cpuMicros()));
        return round;
    }

    private static void say(String progress) {
        System.err.println(progress);
    }
}
