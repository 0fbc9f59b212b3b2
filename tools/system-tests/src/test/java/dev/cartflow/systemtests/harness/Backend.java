package dev.cartflow.systemtests.harness;

import org.testcontainers.DockerClientFactory;

/** Real Kafka, PostgreSQL, Redis and Zipkin. A server keeps its address, and all but Zipkin their data, across a stop. */
public interface Backend extends AutoCloseable {
    Addresses addresses();

    /** Returns once the server answers. */
    void start(Server server);

    void stop(Server server);

    @Override
    void close();

    /** Starts the back end that {@code -Dsystemtests.backend} names: by default containers if Docker answers. */
    static Backend choose() {
        String choice = System.getProperty("systemtests.backend", "auto");
        boolean containers =
                switch (choice) {
                    case "containers" -> true;
                    case "local" -> false;
                    case "auto" -> DockerClientFactory.instance().isDockerAvailable();
                    default ->
                        throw new IllegalArgumentException(
                                "systemtests.backend must be auto, containers or local, not '" + choice + "'");
                };
        System.out.printf(
                "System tests run on %s (systemtests.backend=%s). Logs are in %s%n",
                containers ? "Testcontainers" : "the local servers", choice, Workspace.logs());
        return containers ? new ContainerBackend() : new LocalBackend();
    }
}
