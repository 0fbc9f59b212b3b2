package dev.cartflow.benchmarks;

import static dev.cartflow.benchmarks.Preparation.say;

import dev.cartflow.benchmarks.load.Mix;
import dev.cartflow.benchmarks.load.RequestRound;
import dev.cartflow.benchmarks.report.Figure;
import dev.cartflow.benchmarks.report.Results;
import dev.cartflow.benchmarks.rig.Fronts;
import dev.cartflow.benchmarks.rig.Rig;
import dev.cartflow.benchmarks.rig.Side;
import dev.cartflow.cli.services.Service;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Requests, one at a time from each client: Cartflow beside two synchronous services and a bare servlet. */
final class ShopperSuite {
    private static final int CLIENTS = 64;
    private static final int CROWD = 256;
    private static final List<Integer> THREADS = List.of(8, 2, 4, 16, 32);

    /** A side is overloaded when its median response time exceeds this. */
    private static final double LIMIT_MILLIS = 250;

    private static final List<Service> FRONT = List.of(Service.PRODUCER, Service.SESSION);

    private final Rig rig;
    private final Plan plan;
    private final Results results;
    private final Preparation preparation;
    private final Side cartflow;
    private final Fronts fronts;
    private final Map<Side.Kind, Integer> threads = new EnumMap<>(Side.Kind.class);

    ShopperSuite(Rig rig, Plan plan, Results results, Side cartflow) {
        this.rig = rig;
        this.plan = plan;
        this.results = results;
        this.preparation = new Preparation(plan, results);
        this.cartflow = cartflow;
        this.fronts = new Fronts(rig, cartflow.deployment());
    }

    /** Cartflow must not have had a request yet. */
    void run() {
        firstMinute(cartflow);
        if (plan.has(Part.COLD, Part.SHOPPERS, Part.LATENCY, Part.READS)) {
            Side synchronous = firstMinute(fronts.synchronous(Map.of()));
            List<Side> rivals = new ArrayList<>(List.of(synchronous));
            if (plan.has(Part.COLD, Part.SHOPPERS)) {
                rivals.add(firstMinute(fronts.lean()));
            }
            if (plan.has(Part.SHOPPERS, Part.LATENCY)) {
                waiting(rivals, List.of(cartflow, synchronous));
            }
            if (plan.has(Part.READS)) {
                reads(synchronous);
            }
            fronts.stop();
        }
        if (plan.has(Part.ACCEPT)) {
            accepting(fronts.bareServlet());
            fronts.stop();
        }
        for (int round = 0; round < plan.rounds() && plan.has(Part.CART); round++) {
            new RequestRound(rig, cartflow)
                    .addToCarts(plan.quick() ? 20 : 200)
                    .forEach((cart, millis) -> results.add(Figure.CART, cart, millis));
        }
    }

    /** It restarts services, so it comes after the parts that compare warm ones with a rival. */
    void runWithAccessControl() {
        say("With access control on");
        Map<String, String> settings = rig.turnAccessControlOn();
        cartflow.deployment().restart(FRONT, settings);
        List<Side> sides = List.of(cartflow, fronts.synchronous(settings));
        useBestThreads(sides.get(1));
        sides.forEach(side -> warmUp(side, Mix.ADDS));
        inRounds(sides, side -> measure(Figure.ACCESS, side, Mix.ADDS, CLIENTS));
        fronts.stop();
        rig.turnAccessControlOff();
        cartflow.deployment().restart(FRONT, Map.of());
    }

    private Side firstMinute(Side side) {
        if (plan.has(Part.COLD)) {
            report(
                    Figure.COLD,
                    side.toString(),
                    new RequestRound(rig, side)
                            .closedLoop(Mix.ADDS, CLIENTS, plan.firstMinute(), true)
                            .checked());
        }
        return side;
    }

    private void useBestThreads(Side rival) {
        rival.tune(threads.getOrDefault(rival.kind(), THREADS.get(0)));
    }

    /** @param complete the sides that know every command, and not only adds */
    private void waiting(List<Side> rivals, List<Side> complete) {
        List<Side> sides = Stream.concat(Stream.of(cartflow), rivals.stream()).toList();
        rivals.forEach(this::useBestThreads);
        sides.forEach(side -> warmUp(side, Mix.ADDS));
        rivals.forEach(
                rival -> threads.put(rival.kind(), tuneThreads(rival, "adds", () -> trial(rival, Mix.ADDS, CLIENTS))));
        if (plan.has(Part.SHOPPERS)) {
            sides.forEach(side -> preparation.warmUp(side + ", crowd", () -> trial(side, Mix.ADDS, CROWD)));
            rivals.forEach(rival -> tuneThreads(rival, "one hot item", () -> trial(rival, Mix.HOT_ADDS, CROWD)));
            sides.forEach(side -> preparation.warmUp(side + ", one hot item", () -> trial(side, Mix.HOT_ADDS, CROWD)));
            inRounds(sides, side -> measure(Figure.HOT_CLIENTS, side, Mix.HOT_ADDS, CROWD));
            rivals.forEach(this::useBestThreads);
            inRounds(sides, side -> {
                measure(Figure.CLIENTS, side, Mix.ADDS, CLIENTS)
                        .cpuMicros()
                        .forEach((process, micros) -> results.add(Figure.REQUEST_CPU, side + ": " + process, micros));
                measure(Figure.CROWD, side, Mix.ADDS, CROWD);
            });
            complete.forEach(side -> preparation.warmUp(side + ", mixed", () -> trial(side, Mix.EVEN, CLIENTS)));
            inRounds(complete, side -> measure(Figure.MIXED, side, Mix.EVEN, CLIENTS));
        }
        // Code that runs once a batch is compiled only after many small batches.
        sides.forEach(side -> preparation.warmUp(side + ", one client", () -> trial(side, Mix.ADDS, 1)));
        if (plan.has(Part.SHOPPERS)) {
            inRounds(sides, side -> {
                RequestRound.Round lone = new RequestRound(rig, side)
                        .closedLoop(Mix.ADDS, 1, plan.round(), true)
                        .checked();
                results.add(Figure.LONE, side.toString(), lone.millis(50));
                say("  %s, %s: %.2f ms; CPU µs %s"
                        .formatted(Figure.LONE.title(), side, lone.millis(50), lone.cpuMicros()));
            });
        }
        if (plan.has(Part.LATENCY)) {
            Map<Side, Integer> limits = new HashMap<>();
            inRounds(complete, side -> offerRates(side, limits));
        }
    }

    /** The first round finds the rate at which a side falls behind, and the later ones stop short of it. */
    private void offerRates(Side side, Map<Side, Integer> limits) {
        for (int rate : plan.offeredRates()) {
            if (rate >= limits.getOrDefault(side, Integer.MAX_VALUE)) {
                return;
            }
            RequestRound.Round round =
                    new RequestRound(rig, side).openLoop(rate, plan.round()).checked();
            say("  %s at %,d/s: p50 %.1f ms, p99 %.1f ms".formatted(side, rate, round.millis(50), round.millis(99)));
            results.add(Figure.P50, side.toString(), rate, round.millis(50));
            results.add(Figure.P99, side.toString(), rate, round.millis(99));
            if (round.millis(50) > LIMIT_MILLIS) {
                limits.putIfAbsent(side, rate);
            }
        }
    }

    private void reads(Side synchronous) {
        List<Side> sides = List.of(cartflow, synchronous);
        ToDoubleFunction<Side> rate =
                side -> new RequestRound(rig, side).reads(CLIENTS, plan.round()).rate();
        sides.forEach(side -> preparation.warmUp(side + ", reads", () -> rate.applyAsDouble(side)));
        tuneThreads(synchronous, "reads", () -> rate.applyAsDouble(synchronous));
        inRounds(
                sides,
                side -> report(
                        Figure.READS, side.toString(), new RequestRound(rig, side).reads(CLIENTS, plan.round())));
    }

    /** Nothing consumes the servlet's records, so Cartflow is measured with its consumers both paused and running. */
    private void accepting(Side bare) {
        List<Side> sides = List.of(cartflow, bare);
        Function<Side, RequestRound.Round> round =
                side -> new RequestRound(rig, side).acceptOnly(CLIENTS, plan.round());
        sides.forEach(side ->
                preparation.warmUp(side + ", no wait", () -> round.apply(side).rate()));
        bare.tune(preparation.tune("bare servlet, linger.ms", List.of(1, 0, 3), linger -> {
            bare.tune(linger);
            return round.apply(bare).rate();
        }));
        inRounds(sides, side -> {
            report(Figure.ACCEPT, side.toString(), round.apply(side).checked());
            if (side.equals(cartflow)) {
                report(
                        Figure.ACCEPT,
                        Figure.WITH_CONSUMERS,
                        new RequestRound(rig, side)
                                .closedLoop(Mix.ADDS, CLIENTS, plan.round(), false)
                                .checked());
            }
        });
    }

    /** Many runnable threads starve the JIT compiler, so each step starts with a few clients. */
    private void warmUp(Side side, Mix mix) {
        preparation.warmUp(side.toString(), () -> {
            trial(side, mix, 3);
            return trial(side, mix, CLIENTS);
        });
    }

    private int tuneThreads(Side side, String workload, DoubleSupplier rate) {
        int best = preparation.tune(side + ", threads for " + workload, THREADS, choice -> {
            side.tune(choice);
            return rate.getAsDouble();
        });
        side.tune(best);
        return best;
    }

    private double trial(Side side, Mix mix, int clients) {
        return new RequestRound(rig, side)
                .closedLoop(mix, clients, plan.round().multipliedBy(3).dividedBy(5), true)
                .rate();
    }

    private RequestRound.Round measure(Figure figure, Side side, Mix mix, int clients) {
        return report(
                figure,
                side.toString(),
                new RequestRound(rig, side)
                        .closedLoop(mix, clients, plan.round(), true)
                        .checked());
    }

    private RequestRound.Round report(Figure figure, String series, RequestRound.Round round) {
        results.add(figure, series, round.rate());
        say("  %s, %s: %,.0f a second; CPU µs %s".formatted(figure.title(), series, round.rate(), round.cpuMicros()));
        return round;
    }

    private void inRounds(List<Side> sides, Consumer<Side> measure) {
        for (int round = 0; round < plan.rounds(); round++) {
            sides.forEach(measure);
        }
    }
}
