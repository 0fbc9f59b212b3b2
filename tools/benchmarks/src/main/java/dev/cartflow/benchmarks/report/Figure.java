package dev.cartflow.benchmarks.report;

/** What is measured. A figure has one series per side, or per thing that it is split by. */
public enum Figure {
    EVEN("Whole pipeline, even spread", "commands/s"),
    HOT("Whole pipeline, one hot item", "commands/s"),
    FILES("Whole pipeline, given files", "commands/s"),
    STAGE("Inventory stage", "commands/s"),
    P50("Request to outcome at 200/s, p50", "ms"),
    P99("Request to outcome at 200/s, p99", "ms"),
    POISON("1 % poison", "commands/s"),
    LARGE_BACKLOG("Tenfold backlog", "commands/s"),
    CART("One add, request to outcome", "ms"),
    HTTP("Accepted over HTTP", "commands/s"),
    ALL_SAMPLED("Whole pipeline, 100 % sampling", "commands/s"),
    SPANS_DROPPED("Spans dropped at 100 % sampling", "%"),
    READY("Time to ready", "s"),
    RESIDENT("Resident memory after the run", "MB"),
    STORED("Stored per command", "bytes"),
    CPU("CPU per command, even spread", "µs"),
    THREADS("Best thread count", "threads");

    private final String title;
    private final String unit;

    Figure(String title, String unit) {
        this.title = title;
        this.unit = unit;
    }

    public String title() {
        return title;
    }

    public String unit() {
        return unit;
    }
}
