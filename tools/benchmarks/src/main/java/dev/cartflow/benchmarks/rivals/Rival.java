package dev.cartflow.benchmarks.rivals;

public interface Rival {
    /** Starts again with these settings, and returns when every partition has its owner. */
    void tune(int threads, int lingerMillis);
}
