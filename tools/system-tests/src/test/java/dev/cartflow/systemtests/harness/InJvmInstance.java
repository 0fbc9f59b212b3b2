package dev.cartflow.systemtests.harness;

import org.springframework.context.ConfigurableApplicationContext;

/** A service in the test's JVM. It obeys the stack's fault switches. */
public final class InJvmInstance extends Instance {
    private final ConfigurableApplicationContext context;

    InJvmInstance(int port, ConfigurableApplicationContext context) {
        super(port);
        this.context = context;
    }

    public ConfigurableApplicationContext context() {
        return context;
    }

    @Override
    public boolean isRunning() {
        return context.isActive();
    }

    @Override
    public void close() {
        context.close();
    }
}
