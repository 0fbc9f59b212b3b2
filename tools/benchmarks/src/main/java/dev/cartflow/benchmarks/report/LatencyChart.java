package dev.cartflow.benchmarks.report;

import static dev.cartflow.benchmarks.report.Chart.format;
import static dev.cartflow.benchmarks.report.Chart.text;

import dev.cartflow.benchmarks.rig.Side;
import java.util.List;
import java.util.StringJoiner;

/** Draws p50 and p99 against the offered rate, on a logarithmic scale of time. */
public final class LatencyChart {
    private static final int LEFT = 84;
    private static final int RIGHT = 610;
    private static final int TOP = 55;
    private static final int BOTTOM = 355;
    private static final double DECADES = 3.3;

    private LatencyChart() {}

    public static String svg(Results results) {
        List<Results.Series> points =
                results.all().stream().filter(series -> series.rate() > 0).toList();
        int maxRate = points.stream().mapToInt(Results.Series::rate).max().orElse(1);
        StringBuilder body = new StringBuilder();
        for (int millis = 1; millis <= 1_000; millis *= 10) {
            body.append(format("<path d=\"M%d %dH%d\" stroke=\"#e5e7eb\"/>\n", LEFT, y(millis), RIGHT))
                    .append(text(LEFT - 8, y(millis) + 5, "text-anchor=\"end\"", Report.number(millis) + " ms"));
        }
        int step = maxRate > 7_000 ? 2_000 : maxRate > 2_000 ? 1_000 : 250;
        for (int rate = 0; rate <= maxRate; rate += step) {
            body.append(text(x(rate, maxRate), BOTTOM + 22, "text-anchor=\"middle\"", Report.number(rate)));
        }
        body.append(text((LEFT + RIGHT) / 2, BOTTOM + 44, "text-anchor=\"middle\"", "Requests offered a second"));
        int legend = TOP;
        for (Side.Kind side : List.of(Side.Kind.CARTFLOW, Side.Kind.SYNCHRONOUS)) {
            for (Figure figure : List.of(Figure.P50, Figure.P99)) {
                String colour = side == Side.Kind.CARTFLOW ? "#2563eb" : "#6b7280";
                String pen = format(
                        "stroke=\"%s\" stroke-width=\"2\" fill=\"none\"%s",
                        colour, figure == Figure.P99 ? " stroke-dasharray=\"5 4\"" : "");
                StringJoiner line = new StringJoiner(" ");
                for (Results.Series point : points) {
                    if (point.figure() == figure && point.name().equals(side.toString())) {
                        line.add(x(point.rate(), maxRate) + "," + y(point.median()));
                        body.append(format(
                                "<circle cx=\"%d\" cy=\"%d\" r=\"3\" fill=\"%s\"/>\n",
                                x(point.rate(), maxRate), y(point.median()), colour));
                    }
                }
                body.append(format(
                                "<polyline points=\"%s\" %s/>\n<path d=\"M%d %dh24\" %s/>\n",
                                line, pen, RIGHT + 14, legend, pen))
                        .append(text(RIGHT + 44, legend + 5, "", side + (figure == Figure.P50 ? " p50" : " p99")));
                legend += 24;
            }
        }
        return Chart.frame("Request to outcome, open loop", BOTTOM + 58, body);
    }

    private static int x(int rate, int maxRate) {
        return LEFT + (RIGHT - LEFT) * rate / maxRate;
    }

    private static int y(double millis) {
        return BOTTOM - (int) ((BOTTOM - TOP) * Math.max(0, Math.min(1, Math.log10(millis) / DECADES)));
    }
}
