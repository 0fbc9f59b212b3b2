package dev.cartflow.benchmarks.rig;

import static java.util.Objects.requireNonNull;

import dev.cartflow.benchmarks.rivals.Floor;
import dev.cartflow.benchmarks.rivals.TextbookInventory;
import dev.cartflow.benchmarks.rivals.TextbookSession;
import dev.cartflow.cli.servers.LocalServer;
import dev.cartflow.cli.servers.Parallel;
import dev.cartflow.cli.servers.Ports;
import dev.cartflow.cli.servers.PostgresServer;
import dev.cartflow.cli.servers.Processes;
import dev.cartflow.cli.services.Service;
import io.lettuce.core.api.sync.RedisCommands;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/** One way to consume, deployed: its processes, topics and databases. */
public final class Side {
    public enum Kind {
        CARTFLOW("Cartflow"),
        TEXTBOOK("textbook"),
        PARALLEL("Parallel Consumer"),
        FLOOR("the floor");

        private final String label;

        Kind(String label) {
            this.label = label;
        }

        public boolean hasView() {
            return this == CARTFLOW || this == TEXTBOOK;
        }

        public boolean isTunable() {
            return this == TEXTBOOK || this == PARALLEL;
        }

        String id() {
            return name().toLowerCase(Locale.ROOT);
        }

        List<Service> services() {
            return switch (this) {
                case CARTFLOW -> List.of(Service.values());
                case TEXTBOOK -> List.of(Service.PRODUCER, Service.INVENTORY, Service.SESSION);
                case PARALLEL, FLOOR -> List.of(Service.INVENTORY);
            };
        }

        /** The class that takes the place of the service's consumer. */
        String rival(Service service) {
            return switch (this) {
                case TEXTBOOK ->
                    (service == Service.SESSION ? TextbookSession.class : TextbookInventory.class).getName();
                case PARALLEL -> "dev.cartflow.benchmarks.parallel.ParallelInventory";
                default -> Floor.class.getName();
            };
        }

        @Override
        public String toString() {
            return label;
        }
    }

    private final Rig rig;
    private final Kind kind;
    private final int redisDatabase;
    private final Ports ports = Ports.free();
    private final Map<Service, ServiceProcess> processes = Collections.synchronizedMap(new EnumMap<>(Service.class));
    private @Nullable JdbcTemplate sql;
    private @Nullable RedisCommands<String, String> redis;
    private String tuning = "";

    Side(Rig rig, Kind kind, int redisDatabase) {
        this.rig = rig;
        this.kind = kind;
        this.redisDatabase = redisDatabase;
    }

    public void start() {
        String serverUrl = rig.servers().postgres().jdbcUrl();
        String database = "bench_" + kind.id();
        String url = serverUrl.substring(0, serverUrl.lastIndexOf('/') + 1) + database;
        // PostgreSQL copies its template for one new database at a time.
        synchronized (rig) {
            try (SingleConnectionDataSource server =
                    new SingleConnectionDataSource(serverUrl, PostgresServer.USER, "", true)) {
                new JdbcTemplate(server).execute("CREATE DATABASE " + database);
            }
        }
        sql = new JdbcTemplate(new SingleConnectionDataSource(url, PostgresServer.USER, "", true));
        redis = rig.redis(redisDatabase);
        for (Service service : kind.services()) {
            Map<String, String> properties = new LinkedHashMap<>(rig.servers().properties());
            properties.putAll(service.properties(ports));
            properties.put("management.tracing.sampling.probability", "0.01");
            properties.put("spring.datasource.url", url);
            properties.put("spring.data.redis.database", Integer.toString(redisDatabase));
            properties.put("cartflow.topics.commands", commandsTopic());
            properties.put("cartflow.topics.events", eventsTopic());
            properties.put("cartflow.topics.receipts", kind.id() + ".receipts");
            properties.put("cartflow.topics.partitions", Integer.toString(Rig.PARTITIONS));
            if (kind.isTunable()) {
                properties.put("spring.datasource.hikari.maximum-pool-size", "66");
            }
            processes.put(service, new ServiceProcess(rig, kind, service, properties));
        }
        kind.services().forEach(service -> process(service).awaitReady());
        if (!Processes.await(this::hasTopics, Duration.ofMinutes(1))) {
            throw new BenchFailure(kind + " made no topics");
        }
    }

    private boolean hasTopics() {
        return BenchFailure.unless(
                        "list topics", () -> rig.admin().listTopics().names().get())
                .containsAll(List.of(commandsTopic(), eventsTopic()));
    }

    /** Returns when the side's consumers own their partitions again. */
    public void tune(int threads, int lingerMillis) {
        String wanted = "/bench/tuning?threads=" + threads + "&lingerMillis=" + lingerMillis;
        if (!wanted.equals(tuning)) {
            tuning = wanted;
            Parallel.forEach(
                    kind.services().stream()
                            .filter(service -> service != Service.PRODUCER)
                            .toList(),
                    service -> Http.post(url(service) + wanted, ""));
        }
    }

    /** Holds the view back or lets it go, so that the inventory stage can be measured alone. */
    public void pauseView(boolean paused) {
        Http.post(
                url(Service.SESSION) + "/actuator/circuitbreakers/session",
                Map.of("updateState", paused ? "FORCE_OPEN" : "CLOSE"));
    }

    /** The CPU time so far of the side's consumers and of the servers. */
    public Map<String, Duration> cpu() {
        Map<String, Duration> times = new LinkedHashMap<>();
        kind.services().stream()
                .filter(service -> service != Service.PRODUCER)
                .forEach(service ->
                        times.put(service.toString(), cpu(process(service).handle())));
        for (LocalServer server : rig.servers().all()) {
            server.process().ifPresent(process -> times.put(server.name(), cpu(process)));
        }
        return times;
    }

    private static Duration cpu(ProcessHandle process) {
        return Stream.concat(Stream.of(process), process.descendants())
                .map(one -> one.info().totalCpuDuration().orElse(Duration.ZERO))
                .reduce(Duration.ZERO, Duration::plus);
    }

    public Map<String, Double> residentMegabytes() {
        Map<String, Double> sizes = new LinkedHashMap<>();
        kind.services()
                .forEach(service ->
                        sizes.put(service.toString(), process(service).residentMegabytes()));
        return sizes;
    }

    /** What the inventory process last logged, to explain a round that does not end. */
    public String logTail() {
        return process(Service.INVENTORY).logTail();
    }

    public Kind kind() {
        return kind;
    }

    public String url(Service service) {
        return Ports.url(service.port(ports));
    }

    public String commandsTopic() {
        return kind.id() + ".commands";
    }

    public String eventsTopic() {
        return kind.id() + ".events";
    }

    public JdbcTemplate sql() {
        return requireNonNull(sql);
    }

    public RedisCommands<String, String> redis() {
        return requireNonNull(redis);
    }

    private ServiceProcess process(Service service) {
        return requireNonNull(processes.get(service));
    }

    void stop() {
        Parallel.forEach(List.copyOf(processes.values()), ServiceProcess::stop);
    }
}
