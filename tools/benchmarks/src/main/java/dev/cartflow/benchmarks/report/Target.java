package dev.cartflow.benchmarks.report;

import dev.cartflow.benchmarks.load.Requests;
import dev.cartflow.benchmarks.rig.Side;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A ratio of two medians, and the bound that it should keep. */
record Target(
        String id,
        String title,
        Figure figure,
        String series,
        Figure baseFigure,
        String baseSeries,
        boolean atLeast,
        @Nullable Double bound) {
    private static final String CARTFLOW = Side.Kind.CARTFLOW.toString();
    private static final String TEXTBOOK = Side.Kind.TEXTBOOK.toString();

    static final List<Target> ALL = List.of(
            against("pipelineEven", Figure.EVEN, TEXTBOOK, true, 10.0),
            against("pipelineHot", Figure.HOT, TEXTBOOK, true, 15.0),
            against("pipelineFiles", Figure.FILES, TEXTBOOK, true, null),
            against("inventoryToParallelConsumer", Figure.STAGE, Side.Kind.PARALLEL.toString(), true, 8.0),
            against("inventoryToFloor", Figure.STAGE, Side.Kind.FLOOR.toString(), true, 0.7),
            against("latencyP50", Figure.P50, TEXTBOOK, false, 1.1),
            against("latencyP99", Figure.P99, TEXTBOOK, false, 1.1),
            new Target("poison", "1 % poison, against none", Figure.POISON, CARTFLOW, Figure.EVEN, CARTFLOW, true, 0.8),
            new Target(
                    "largeBacklog",
                    "Tenfold backlog, against the usual one",
                    Figure.LARGE_BACKLOG,
                    CARTFLOW,
                    Figure.EVEN,
                    CARTFLOW,
                    true,
                    0.8),
            new Target(
                    "largeCart",
                    "An add to 4,000 lines, against 10",
                    Figure.CART,
                    Requests.LARGE_CART,
                    Figure.CART,
                    Requests.SMALL_CART,
                    false,
                    2.0));

    private static Target against(String id, Figure figure, String rival, boolean atLeast, @Nullable Double bound) {
        return new Target(id, figure.title() + ", against " + rival, figure, CARTFLOW, figure, rival, atLeast, bound);
    }

    Optional<Double> ratio(Results results) {
        return results.find(figure, series)
                .flatMap(ours -> results.find(baseFigure, baseSeries).map(base -> ours.median() / base.median()));
    }

    boolean isMetBy(double ratio) {
        return bound == null || (atLeast ? ratio >= bound : ratio <= bound);
    }
}
