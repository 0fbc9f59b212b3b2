package dev.cartflow.systemtests.harness;

import java.util.concurrent.Executor;

public final class Threads {
    /** For tasks that block. The common pool would run only as many at once as there are cores. */
    public static final Executor OWN_THREAD = task -> new Thread(task).start();

    private Threads() {}
}
