package dev.cartflow.systemtests.harness;

import static dev.cartflow.systemtests.harness.Waits.eventually;

import dev.cartflow.cli.servers.Ports;
import java.net.URI;

/** One running copy of a service. */
public abstract class Instance implements AutoCloseable {
    private final Http http;

    Instance(int port) {
        http = new Http(URI.create(Ports.url(port)));
    }

    public abstract boolean isRunning();

    /** Stops it gracefully, and returns when it has gone. */
    @Override
    public abstract void close();

    public Http http() {
        return http;
    }

    public void awaitReady() {
        eventually(() -> http.get("/actuator/health/readiness").expect(200));
    }
}
