package dev.cartflow.benchmarks.rivals;

/** It has a public constructor that takes the application context. */
public interface Rival {
    interface Running {
        void stop();

        default void hold(boolean held) {
            throw new UnsupportedOperationException("Only a listener can be held back");
        }
    }

    /** Consumes from the topic's end. Returns when every partition has its owner. */
    Running start(int threads);
}
