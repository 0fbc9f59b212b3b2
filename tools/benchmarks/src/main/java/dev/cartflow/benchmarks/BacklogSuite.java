package dev.cartflow.benchmarks;

import static java.util.Objects.requireNonNull;

import dev.cartflow.benchmarks.load.Backlogs;
import dev.cartflow.benchmarks.load.Requests;
import dev.cartflow.benchmarks.load.Spans;
import dev.cartflow.benchmarks.load.Workload;
import dev.cartflow.benchmarks.report.Figure;
import dev.cartflow.benchmarks.report.Results;
import dev.cartflow.benchmarks.rig.Deployment;
import dev.cartflow.benchmarks.rig.Rig;
import dev.cartflow.benchmarks.rig.Side;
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
        this.cartflow = new Side(Side.Kind.CARTFLOW, rig.deployment(false));
        Deployment rivals = rig.deployment(true);
        this.textbook = new Side(Side.Kind.TEXTBOOK, rivals);
        this.parallel = new Side(Side.Kind.PARALLEL, rivals);
        this.floor = new Side(Side.Kind.FLOOR, rivals);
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
            requests();
            stress(round == plan.rounds());
        }
        if (plan.has(Part.EXTRAS)) {
            cartflow.deployment()
                    .residentMegabytes()
                    .forEach((service, megabytes) -> results.add(Figure.RESIDENT, service, megabytes));
        }
    }

    private void start() {
        say("Starting the servers and Cartflow");
        long begun = System.nanoTime();
        rig.start();
        cartflow.deployment().start();
        results.add(Figure.READY, "servers and four jars", (System.nanoTime() - begun) / 1e9);
        if (files != null || plan.has(Part.EVEN, Part.HOT, Part.LATENCY, Part.STAGE)) {
            say("Starting the other sides");
            textbook.deployment().start();
        }
    }

    private void warmUp() {
        say("Warming up, and finding each side's best number of threads");
        // The optimising compiler needs some tens of thousands of records; the quick one is done at once.
        int warmUp = plan.quick() ? 1 : 6;
        backlogs.run(
                cartflow,
                Workload.even(plan.quick() ? plan.backlog() : 3 * plan.backlog())
                        .withPoison(POISON_PERCENT),
                false);
        if (files != null) {
            backlogs.run(cartflow, files, false);
        }
        if (plan.has(Part.LATENCY, Part.CART, Part.EXTRAS)) {
            new Requests(rig, cartflow).flat(plan.httpRequests(), true);
        }
        if (files != null || plan.has(Part.EVEN, Part.HOT, Part.LATENCY, Part.STAGE)) {
            textbook.takeOver(plan.listenerThreads().get(1), BACKLOG_LINGER_MILLIS);
            backlogs.run(textbook, Workload.even(warmUp * plan.slowBacklog()), false);
        }
        if (plan.has(Part.LATENCY)) {
            textbook.takeOver(plan.listenerThreads().get(1), 0);
            new Requests(rig, textbook).flat(plan.httpRequests(), true);
        }
        if (plan.has(Part.STAGE)) {
            floor.takeOver(1, 0);
            backlogs.run(floor, Workload.even(plan.backlog()), true);
            parallel.takeOver(plan.poolThreads().get(1), BACKLOG_LINGER_MILLIS);
            backlogs.run(parallel, Workload.even(warmUp * plan.slowBacklog() / 2), true);
            findBest(parallel, Workload.even(plan.slowBacklog()), plan.poolThreads());
        }
        if (files != null || plan.has(Part.EVEN, Part.LATENCY)) {
            findBest(textbook, Workload.even(plan.slowBacklog()), plan.listenerThreads());
        }
        if (plan.has(Part.HOT)) {
            findBest(textbook, Workload.hot(plan.slowBacklog() / 2), plan.listenerThreads());
        }
    }

    private void findBest(Side side, Workload workload, List<Integer> choices) {
        double best = 0;
        for (int threads : choices) {
            side.takeOver(threads, BACKLOG_LINGER_MILLIS);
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
        textbook.takeOver(best(textbook, Workload.EVEN), 0);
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

    /** The figures with no target are taken once, and so is the long round of a quick run. */
    private void stress(boolean lastRound) {
        if (plan.has(Part.BACKLOG) && (lastRound || !plan.quick())) {
            measure(Figure.LARGE_BACKLOG, cartflow, Workload.even(plan.largeBacklog()));
        }
        if (plan.has(Part.EXTRAS) && lastRound) {
            Spans spans = new Spans(rig);
            Workload traced = Workload.even(plan.backlog()).allSampled();
            measure(Figure.ALL_SAMPLED, cartflow, traced);
            results.add(
                    Figure.SPANS_DROPPED,
                    cartflow.kind().toString(),
                    spans.percentDropped(traced.commands().size()));

            results.add(Figure.HTTP, "single", new Requests(rig, cartflow).flat(plan.httpRequests(), false));
            results.add(Figure.HTTP, "bulk", new Requests(rig, cartflow).bulk(plan.backlog()));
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
                    .addToCarts(plan.httpRequests() / 40)
                    .forEach((cart, millis) -> results.add(Figure.CART, cart, millis));
        }
    }

    private Backlogs.Round measure(Figure figure, Side side, Workload workload) {
        if (side.kind() != Side.Kind.CARTFLOW) {
            side.takeOver(side.kind() == Side.Kind.FLOOR ? 1 : best(side, workload.name()), BACKLOG_LINGER_MILLIS);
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
