package dev.cartflow.benchmarks.report;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** The value of each series in each round. */
public final class Results {
    public record Series(Figure figure, String name, List<Double> rounds) {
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
        if (find(figure, name).isEmpty()) {
            series.add(new Series(figure, name, new ArrayList<>()));
        }
        find(figure, name).orElseThrow().rounds().add(value);
    }

    Optional<Series> find(Figure figure, String name) {
        return series.stream()
                .filter(one -> one.figure() == figure && one.name().equals(name))
                .findFirst();
    }

    List<Series> all() {
        return series.stream().sorted(Comparator.comparing(Series::figure)).toList();
    }
}
