package dev.cartflow.systemtests.harness;

import dev.cartflow.cli.servers.LocalServer;
import dev.cartflow.cli.servers.LocalServers;
import dev.cartflow.cli.servers.Ports;
import dev.cartflow.cli.servers.PostgresServer;
import java.net.URI;
import java.util.Locale;
import java.util.Map;

/** The servers of {@code cartflow up}, on free ports and a new folder. */
final class LocalBackend implements Backend {
    private final LocalServers servers;

    LocalBackend() {
        // With no topic made on first use, a deleted one stays missing, as it would on most clusters.
        servers = new LocalServers(
                Workspace.emptyFolder("servers"), Ports.free(), Map.of("auto.create.topics.enable", "false"));
        servers.start();
    }

    @Override
    public Addresses addresses() {
        return new Addresses(
                Map.of("bootstrap.servers", servers.kafka().bootstrapServers()),
                servers.postgres().jdbcUrl(),
                PostgresServer.USER,
                "",
                URI.create("redis://" + Ports.HOST + ":" + servers.redis().port()),
                URI.create(servers.zipkin().url()));
    }

    @Override
    public void start(Server server) {
        local(server).start();
    }

    @Override
    public void stop(Server server) {
        local(server).stop();
    }

    @Override
    public void close() {
        servers.close();
    }

    private LocalServer local(Server server) {
        return servers.named(server.name().toLowerCase(Locale.ROOT)).orElseThrow();
    }
}
