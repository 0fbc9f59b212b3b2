package dev.cartflow.cli.servers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** Redis with its append-only file on. */
public final class RedisServer extends LocalServer {
    public RedisServer(Path dataDir, int port) {
        super("redis", dataDir, port);
    }

    @Override
    List<String> prepare() throws IOException {
        String platform = Binaries.system() + (Binaries.isArm() ? "-arm64" : "-amd64");
        String name = "redis-server-" + (platform.equals("linux-arm64") ? "6.2.7-" : "6.2.6-v5-") + platform;
        Path program = folder().resolve(name);
        Binaries.copyProgram(name, program);
        return List.of(
                runnable(program),
                "--bind",
                Ports.HOST,
                "--port",
                Integer.toString(port()),
                "--appendonly",
                "yes",
                "--save",
                "");
    }

    /** The bundled program links OpenSSL 3, which not every machine has. */
    private static String runnable(Path bundled) {
        return Stream.of(bundled.toString(), "redis-server")
                // A file just written cannot run while a child that another thread is starting has it open.
                .filter(program ->
                        Processes.await(() -> Processes.succeeds(List.of(program, "--version")), Duration.ofSeconds(2)))
                .findFirst()
                .orElseThrow(
                        () -> new ServerException(
                                "The bundled Redis does not run here: it needs OpenSSL 3 (on macOS, brew install openssl@3). Install that, or put redis-server on the PATH."));
    }

    /** While Redis loads its file, it answers with an error. */
    @Override
    boolean isReady() {
        try (Socket socket = new Socket()) {
            socket.connect(Ports.address(port()));
            socket.setSoTimeout(5000);
            socket.getOutputStream().write("PING\r\n".getBytes(UTF_8));
            return new String(socket.getInputStream().readNBytes(5), UTF_8).equals("+PONG");
        } catch (IOException notYet) {
            return false;
        }
    }
}
