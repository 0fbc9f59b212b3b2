package dev.cartflow.benchmarks.report;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** The value of each series in each round. */
public final class Results {
    /** The {@code rate} is the requests offered a second, or 0 if the figure has no such thing. */
    public record Series(Figure figure, String name, int rate, List<Double> rounds) {
        String label() {
            return rate == 0 ? name : name + " at " + rate + "/s";
        }

        public double median() {
            double[] sorted =
                    rounds.stream().mapToDouble(Double::doubleValue).sorted().toArray();
            return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
        }

        public double min() {
            return Collections.min(rounds);
        }

        public double max() {
            return Collections.max(rounds);
        }
    }

    private final List<Series> series = new ArrayList<>();

    public void add(Figure figure, String name, double value) {
        add(figure, name, 0, value);
    }

    public void add(Figure figure, String name, int rate, double value) {
        Series added = new Series(figure, name, rate, new ArrayList<>());
        if (find(figure, added.label()).isEmpty()) {
            series.add(added);
        }
        find(figure, added.label()).orElseThrow().rounds().add(value);
    }

    Optional<Series> find(Figure figure, String label) {
        return series.stream()
                .filter(one -> one.figure() == figure && one.label().equals(label))
                .findFirst();
    }

    List<Series> all() {
        return series.stream().sorted(Comparator.comparing(Series::figure)).toList();
    }
}
