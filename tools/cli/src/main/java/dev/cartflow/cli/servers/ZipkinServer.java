package dev.cartflow.cli.servers;

import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.JarURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.file.Path;
import java.util.List;

/** Zipkin with its UI. It keeps the latest spans in memory, so a restart forgets them. */
public final class ZipkinServer extends LocalServer {
    private static final String JAR_MARK = "/BOOT-INF/classes/zipkin/server/ZipkinServer.class";

    public ZipkinServer(Path dataDir, int port) {
        super("zipkin", dataDir, port);
    }

    public String url() {
        return Ports.url(port());
    }

    @Override
    List<String> prepare() throws IOException {
        return Processes.java(
                "-Xmx768m",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-jar",
                jar().toString(),
                "--armeria.ports[0].ip=" + Ports.HOST,
                "--armeria.ports[0].port=" + port(),
                "--armeria.ports[0].protocols[0]=http",
                // By default, any web page could read the traces.
                "--zipkin.query.allowed-origins=" + url() + ",http://localhost:" + port(),
                "--zipkin.storage.mem.max-spans=300000");
    }

    @Override
    boolean isReady() {
        try {
            var health =
                    (HttpURLConnection) URI.create(url() + "/health").toURL().openConnection(Proxy.NO_PROXY);
            health.setReadTimeout(10_000);
            try {
                return health.getResponseCode() == HttpURLConnection.HTTP_OK;
            } finally {
                health.disconnect();
            }
        } catch (IOException notYet) {
            return false;
        }
    }

    /** The executable jar is on the class path only to be found: its classes are nested, out of this JVM's reach. */
    private static Path jar() throws IOException {
        URL mark = ZipkinServer.class.getResource(JAR_MARK);
        if (mark == null) {
            throw new ServerException("Zipkin's jar is not on the class path.");
        }
        try {
            return Path.of(
                    ((JarURLConnection) mark.openConnection()).getJarFileURL().toURI());
        } catch (URISyntaxException e) {
            throw new IOException(e);
        }
    }
}
