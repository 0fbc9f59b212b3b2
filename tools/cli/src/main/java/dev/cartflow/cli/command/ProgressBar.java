package dev.cartflow.cli.command;

import java.io.PrintWriter;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/** Redraws itself on a terminal. Elsewhere it prints a line now and then, and one at the end. */
public final class ProgressBar implements AutoCloseable {
    private static final int WIDTH = 30;

    private final PrintWriter err;
    private final boolean interactive;
    private final String label;
    private final long total;
    private long done;
    private long drawnAt = System.nanoTime();

    ProgressBar(PrintWriter err, boolean interactive, String label, long total) {
        this.err = err;
        this.interactive = interactive;
        this.label = label;
        this.total = total;
        if (interactive) {
            draw("");
        }
    }

    public void advance(long steps) {
        set(done + steps);
    }

    public void set(long value) {
        done = Math.min(value, total);
        if (System.nanoTime() - drawnAt > TimeUnit.MILLISECONDS.toNanos(interactive ? 80 : 10_000)) {
            draw(interactive ? "" : "\n");
        }
    }

    @Override
    public void close() {
        draw("\n");
    }

    private void draw(String end) {
        int filled = total == 0 ? WIDTH : (int) (WIDTH * done / total);
        err.printf(
                Locale.ROOT,
                "%s%-9s [%s%s] %3d%%  %,d/%,d%s",
                interactive ? "\r" : "",
                label,
                "#".repeat(filled),
                "-".repeat(WIDTH - filled),
                total == 0 ? 100 : 100 * done / total,
                done,
                total,
                end);
        err.flush();
        drawnAt = System.nanoTime();
    }
}
