package dev.cartflow.benchmarks.rivals;

/** It has a public constructor that takes the application context. */
public interface Rival {
    /** Consumes from the topic's end until the result is run. Returns when every partition has its owner. */
    Runnable start(int threads, int lingerMillis);
}
