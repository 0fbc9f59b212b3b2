package dev.cartflow.systemtests.harness;

import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.awaitility.core.ThrowingRunnable;

/** Awaitility, patient enough for a busy machine. */
public final class Waits {
    public static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("systemtests.patience", 120));

    private Waits() {}

    public static ConditionFactory patiently() {
        return Awaitility.await()
                .atMost(PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(100))
                .pollInSameThread()
                .dontCatchUncaughtExceptions();
    }

    /** Repeats the assertion until it passes. */
    public static void eventually(ThrowingRunnable assertion) {
        patiently().untilAsserted(() -> {
            try {
                assertion.run();
            } catch (Exception notYet) {
                throw new AssertionError(notYet.toString(), notYet);
            }
        });
    }

    /** Repeats the call until its result passes, and returns that result. */
    public static <T> T until(Callable<T> call, Predicate<? super T> passes) {
        return patiently().ignoreExceptionsInstanceOf(Throwable.class).until(call, passes);
    }

    /** Repeats the assertion for the whole time, and fails as soon as it does. */
    public static void throughout(Duration time, Runnable assertion) {
        long end = System.nanoTime() + time.toNanos();
        patiently()
                .atMost(time.plus(PATIENCE))
                .pollInterval(Duration.ofMillis(250))
                .until(() -> {
                    assertion.run();
                    return System.nanoTime() - end >= 0;
                });
    }

    /** How long an outage lasts: its full length with {@code -Dsystemtests.fullOutages}, else a fifth. */
    public static Duration outage(Duration full) {
        return Boolean.getBoolean("systemtests.fullOutages") ? full : full.dividedBy(5);
    }
}
