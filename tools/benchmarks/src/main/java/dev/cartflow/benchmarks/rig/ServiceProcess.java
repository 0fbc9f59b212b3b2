package dev.cartflow.benchmarks.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.cli.servers.Ports;
import dev.cartflow.cli.servers.Processes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** One service of one side, in a JVM of its own. Every side gets the same JVM options. */
final class ServiceProcess {
    private static final Duration START_PATIENCE = Duration.ofMinutes(5);
    private static final int LOG_LINES_SHOWN = 30;

    private final Process process;
    private final Path log;
    private final String url;

    /** @param program the JVM's arguments that name what it runs */
    ServiceProcess(Rig rig, String name, int port, List<String> program, List<String> arguments) {
        List<String> command = Processes.java("-Xms256m", "-Xmx256m", "-XX:+UseSerialGC");
        if (rig.isQuick()) {
            // On a small machine the optimising compiler alone would take the minutes that a quick run has.
            command.add("-XX:TieredStopAtLevel=1");
        }
        Path recordings = rig.recordings();
        if (recordings != null) {
            command.add("-XX:StartFlightRecording=settings=profile,filename=" + recordings.resolve(name + ".jfr"));
        }
        command.addAll(program);
        command.addAll(arguments);
        this.log = rig.folder().resolve(name + ".log");
        this.url = Ports.url(port);
        this.process = BenchFailure.unless("start " + name, () -> new ProcessBuilder(Processes.inOwnGroup(command))
                .directory(rig.folder().toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start());
        BenchFailure.unless("watch " + name, () -> {
            Processes.tieToThisJvm(process, "TERM");
            return process;
        });
    }

    static List<String> mainClass(Class<?> main) {
        return List.of("-cp", Processes.classPath(), main.getName());
    }

    static List<String> arguments(Map<String, String> properties) {
        return properties.entrySet().stream()
                .map(property -> "--" + property.getKey() + "=" + property.getValue())
                .toList();
    }

    void awaitReady() {
        if (!Processes.await(() -> !process.isAlive() || isReady(), START_PATIENCE) || !process.isAlive()) {
            throw new BenchFailure(log.getFileName() + " tells why a service did not start:\n" + logTail());
        }
    }

    String logTail() {
        List<String> lines = BenchFailure.unless("read " + log, () -> Files.readAllLines(log));
        return String.join("\n", lines.subList(Math.max(0, lines.size() - LOG_LINES_SHOWN), lines.size()));
    }

    private boolean isReady() {
        try {
            Http.get(url + "/actuator/health/readiness");
            return true;
        } catch (BenchFailure notYet) {
            return false;
        }
    }

    ProcessHandle handle() {
        return process.toHandle();
    }

    double residentMegabytes() {
        return BenchFailure.unless("run ps", () -> {
            Process ps = new ProcessBuilder("ps", "-o", "rss=", "-p", Long.toString(process.pid())).start();
            return Long.parseLong(new String(ps.getInputStream().readAllBytes(), UTF_8).strip()) / 1024.0;
        });
    }

    void stop() {
        Processes.end(process.toHandle(), "TERM", Duration.ofSeconds(20));
    }
}
