package dev.cartflow.benchmarks;

import dev.cartflow.benchmarks.report.Figure;
import dev.cartflow.benchmarks.report.Results;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.function.IntToDoubleFunction;

/** Warms up and tunes a side before it is measured. */
record Preparation(Plan plan, Results results) {
    private static final int TUNING_ROUNDS = 2;
    private static final int MIN_WARM_UP_STEPS = 6;
    private static final int MAX_WARM_UP_STEPS = 20;

    /** A rate is flat after this many steps in a row that gain less than {@link #GAIN} on the best so far. */
    private static final int FLAT_STEPS = 5;

    private static final double GAIN = 1.04;

    /** Repeats {@code step}, which returns a rate, until that is flat. */
    void warmUp(String what, DoubleSupplier step) {
        List<Long> rates = new ArrayList<>();
        double best = 0;
        for (int flat = 0;
                (flat < FLAT_STEPS || rates.size() < MIN_WARM_UP_STEPS)
                        && rates.size() < (plan.quick() ? 1 : MAX_WARM_UP_STEPS); ) {
            double rate = step.getAsDouble();
            rates.add(Math.round(rate));
            flat = rate > best * GAIN ? 0 : flat + 1;
            best = flat == 0 ? rate : best;
        }
        say("  warm-up of " + what + ": " + rates);
    }

    /** The choice with the best rate, over rounds in which the choices alternate. A quick run takes the first. */
    int tune(String what, List<Integer> choices, IntToDoubleFunction rate) {
        Map<Integer, Long> means = new LinkedHashMap<>();
        for (int round = 0; round < TUNING_ROUNDS && !plan.quick(); round++) {
            choices.forEach(
                    choice -> means.merge(choice, Math.round(rate.applyAsDouble(choice) / TUNING_ROUNDS), Long::sum));
        }
        int best = means.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse(choices.get(0));
        say("  tuning of " + what + ": " + (means.isEmpty() ? "none" : means));
        results.add(Figure.TUNING, what, best);
        return best;
    }

    static void say(String progress) {
        System.err.println("%tT %s".formatted(LocalTime.now(ZoneId.systemDefault()), progress));
    }
}
