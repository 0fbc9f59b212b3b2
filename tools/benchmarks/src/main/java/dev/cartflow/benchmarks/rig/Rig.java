package dev.cartflow.benchmarks.rig;

import static java.util.Objects.requireNonNull;

import dev.cartflow.cli.folder.DataFolder;
import dev.cartflow.cli.folder.SigningKey;
import dev.cartflow.cli.servers.LocalServers;
import dev.cartflow.cli.servers.Parallel;
import dev.cartflow.cli.servers.Ports;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.sync.RedisCommands;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.springframework.util.FileSystemUtils;

/** One set of real servers for all sides, in a temporary folder. */
public final class Rig implements AutoCloseable {
    /** Cartflow's default. */
    public static final int PARTITIONS = 6;

    private static final double QUIET_LOAD = 0.25;

    private final Path folder;
    private final @Nullable Path recordings;
    private final LocalServers servers;
    private final RedisClient redis = RedisClient.create();
    private final Map<Integer, RedisCommands<String, String>> redisDatabases = new HashMap<>();
    private final Map<String, ServiceProcess> processes = new ConcurrentSkipListMap<>();
    private final boolean quick;
    private final AtomicBoolean closed = new AtomicBoolean();
    private @Nullable Admin admin;
    private Map<String, String> credentials = Map.of();

    public Rig(boolean quick, @Nullable Path recordings) throws IOException {
        this.quick = quick;
        // Beside the build, since a temporary folder may be in memory, where fsync costs nothing.
        this.folder = Files.createTempDirectory(home().resolve("target"), "bench-");
        this.recordings =
                recordings == null ? null : Files.createDirectories(recordings).toAbsolutePath();
        this.servers = new LocalServers(folder, Ports.free());
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    }

    static Path home() {
        return Path.of(System.getProperty("cli.home", ".")).toAbsolutePath();
    }

    public void start() {
        if (!quick) {
            servers.kafka().useFullJit();
        }
        servers.start();
        admin = Admin.create(kafkaProperties());
    }

    public Deployment deployment(boolean forRivals) {
        return new Deployment(this, forRivals);
    }

    ServiceProcess launch(String name, int port, List<String> program, List<String> arguments) {
        ServiceProcess process = new ServiceProcess(this, name, port, program, arguments);
        processes.put(name, process);
        return process;
    }

    /** Starts a main class that has no HTTP port, and returns what stops it. */
    public Runnable launch(String name, Class<?> main, String argument, Map<String, String> properties) {
        List<String> program = new ArrayList<>(ServiceProcess.mainClass(main));
        program.add(argument);
        return launch(name, 0, program, ServiceProcess.arguments(properties))::stop;
    }

    public CpuMeter cpuMeter() {
        Map<String, ProcessHandle> running = new LinkedHashMap<>();
        processes.forEach((name, process) -> running.put(name, process.handle()));
        servers.all().forEach(server -> server.process().ifPresent(process -> running.put(server.name(), process)));
        running.put("load", ProcessHandle.current());
        running.values().removeIf(process -> !process.isAlive());
        return new CpuMeter(running);
    }

    /** Lets compilers and exporters finish what the round before has left them, for up to five seconds. */
    public void awaitQuiet() {
        var system = ManagementFactory.getPlatformMXBean(com.sun.management.OperatingSystemMXBean.class);
        // Each reading covers the time since the one before.
        for (int look = 0; look < 20 && (system.getCpuLoad() > QUIET_LOAD || look == 0); look++) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(250));
        }
    }

    /** Returns the access control settings. While it is on, {@link #credentials} has a token with every scope. */
    public Map<String, String> turnAccessControlOn() {
        SigningKey key = SigningKey.of(new DataFolder(folder));
        String token = key.token(
                "shop",
                SigningKey.ALL_SCOPES,
                SigningKey.AUDIENCE,
                Instant.now().plus(Duration.ofDays(1)));
        credentials = Map.of("Authorization", "Bearer " + token);
        return Map.of(
                "cartflow.auth.enabled",
                "true",
                "spring.security.oauth2.resourceserver.jwt.public-key-location",
                key.publicKeyFile().toUri().toString());
    }

    public void turnAccessControlOff() {
        credentials = Map.of();
    }

    /** The headers that a request needs. */
    public Map<String, String> credentials() {
        return credentials;
    }

    boolean isQuick() {
        return quick;
    }

    public LocalServers servers() {
        return servers;
    }

    public Admin admin() {
        return requireNonNull(admin);
    }

    public Map<String, Object> kafkaProperties() {
        return new HashMap<>(Map.of("bootstrap.servers", servers.kafka().bootstrapServers()));
    }

    public Map<TopicPartition, Long> endOffsets(String topic) {
        Map<TopicPartition, OffsetSpec> wanted = IntStream.range(0, PARTITIONS)
                .boxed()
                .collect(Collectors.toMap(i -> new TopicPartition(topic, i), i -> OffsetSpec.latest()));
        return BenchFailure.unless(
                        "read the offsets of " + topic,
                        () -> admin().listOffsets(wanted).all().get())
                .entrySet()
                .stream()
                .collect(Collectors.toMap(
                        Map.Entry::getKey, end -> end.getValue().offset()));
    }

    public long records(String topic) {
        return endOffsets(topic).values().stream().mapToLong(Long::longValue).sum();
    }

    public RedisCommands<String, String> redis(int database) {
        return redisDatabases.computeIfAbsent(database, number -> redis.connect(
                        RedisURI.Builder.redis(Ports.HOST, servers.redis().port())
                                .withDatabase(database)
                                .build())
                .sync());
    }

    Path folder() {
        return folder;
    }

    @Nullable
    Path recordings() {
        return recordings;
    }

    @Override
    public synchronized void close() {
        if (closed.compareAndSet(false, true)) {
            Parallel.forEach(List.copyOf(processes.values()), ServiceProcess::stop);
            if (admin != null) {
                admin.close(Duration.ZERO);
            }
            redis.shutdown();
            servers.stop();
            FileSystemUtils.deleteRecursively(folder.toFile());
        }
    }
}
