package dev.cartflow.cli.command;

/** An action that runs if the JVM is told to end, as by Ctrl-C, before this is closed. */
public final class OnExit implements AutoCloseable {
    private final Thread hook;

    public OnExit(Runnable action) {
        hook = new Thread(action, "on-exit");
        Runtime.getRuntime().addShutdownHook(hook);
    }

    @Override
    public void close() {
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException exiting) {
            // The action has begun, and the JVM waits for it.
        }
    }
}
