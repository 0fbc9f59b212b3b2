package dev.cartflow.benchmarks.rig;

import static java.util.Objects.requireNonNull;

import dev.cartflow.cli.servers.LocalServers;
import dev.cartflow.cli.servers.Parallel;
import dev.cartflow.cli.servers.Ports;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.sync.RedisCommands;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.springframework.util.FileSystemUtils;

/** One set of real servers for all sides, in a temporary folder. */
public final class Rig implements AutoCloseable {
    /** Twice the default, so that a side with a thread per partition has room to find its best. */
    public static final int PARTITIONS = 12;

    private final Path folder;
    private final @Nullable Path recordings;
    private final LocalServers servers;
    private final RedisClient redis = RedisClient.create();
    private final List<Deployment> deployments = new CopyOnWriteArrayList<>();
    private final boolean quick;
    private final AtomicBoolean closed = new AtomicBoolean();
    private @Nullable Admin admin;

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
        servers.start();
        admin = Admin.create(kafkaProperties());
    }

    public Deployment deployment(boolean forRivals) {
        Deployment deployment = new Deployment(this, forRivals);
        deployments.add(deployment);
        return deployment;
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

    RedisCommands<String, String> redis(int database) {
        return redis.connect(RedisURI.Builder.redis(Ports.HOST, servers.redis().port())
                        .withDatabase(database)
                        .build())
                .sync();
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
            Parallel.forEach(deployments, Deployment::stop);
            if (admin != null) {
                admin.close(Duration.ZERO);
            }
            redis.shutdown();
            servers.stop();
            FileSystemUtils.deleteRecursively(folder.toFile());
        }
    }
}
