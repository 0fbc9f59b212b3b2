package dev.cartflow.benchmarks.report;

import dev.cartflow.benchmarks.rig.Side;
import java.util.List;
import java.util.Locale;

/** Draws the compared rates as bars, with the range of the rounds. */
public final class Chart {
    private static final List<Figure> SHOWN = List.of(Figure.EVEN, Figure.HOT, Figure.FILES, Figure.STAGE);
    private static final int WIDTH = 780;
    private static final int LEFT = 160;
    private static final int BAR_ROOM = 510;
    private static final int ROW = 26;

    private Chart() {}

    public static String svg(Results results) {
        List<Results.Series> bars = results.all().stream()
                .filter(series -> SHOWN.contains(series.figure()))
                .toList();
        double scale =
                BAR_ROOM / bars.stream().mapToDouble(Results.Series::max).max().orElse(1);
        StringBuilder body = new StringBuilder();
        int y = 44;
        Figure group = null;
        for (Results.Series bar : bars) {
            if (bar.figure() != group) {
                group = bar.figure();
                body.append(text(20, y + 22, "font-weight=\"600\"", group.title()));
                y += ROW + 6;
            }
            String colour = bar.name().equals(Side.Kind.CARTFLOW.toString()) ? "#2563eb" : "#9ca3af";
            body.append(text(LEFT - 10, y + 14, "text-anchor=\"end\"", bar.name()))
                    .append(format(
                            "<rect x=\"%d\" y=\"%d\" width=\"%.1f\" height=\"19\" rx=\"2\" fill=\"%s\"/>\n",
                            LEFT, y, bar.median() * scale, colour))
                    .append(format(
                            "<path d=\"M%.1f %dv8m0 -4H%.1fm0 -4v8\" stroke=\"#111827\" fill=\"none\"/>\n",
                            LEFT + bar.min() * scale, y + 6, LEFT + bar.max() * scale))
                    .append(text((int) (LEFT + bar.max() * scale) + 8, y + 14, "", Report.number(bar.median())));
            y += ROW;
        }
        return frame("Commands a second: median and range of the rounds", y + 14, body);
    }

    static String frame(String title, int height, CharSequence body) {
        return format(
                        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" font-family=\"sans-serif\" font-size=\"14\" fill=\"#111827\">\n",
                        WIDTH, height)
                + "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
                + text(20, 30, "font-size=\"16\" font-weight=\"600\"", title)
                + body
                + "</svg>\n";
    }

    static String text(int x, int y, String attributes, String words) {
        return format("<text x=\"%d\" y=\"%d\" %s>%s</text>\n", x, y, attributes, words);
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
    static String format(String template, Object... values) {
        return String.format(Locale.ROOT, template, values);
    }
}
