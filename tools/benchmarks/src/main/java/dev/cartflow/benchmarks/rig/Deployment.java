package dev.cartflow.benchmarks.rig;

import static java.util.Objects.requireNonNull;

import dev.cartflow.cli.servers.LocalServer;
import dev.cartflow.cli.servers.Parallel;
import dev.cartflow.cli.servers.Ports;
import dev.cartflow.cli.servers.PostgresServer;
import dev.cartflow.cli.servers.Processes;
import dev.cartflow.cli.services.Service;
import io.lettuce.core.api.sync.RedisCommands;
import java.time.Duration;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/** A set of services with topics and databases of their own: Cartflow's jars, or the hosts that the rivals share. */
public final class Deployment {
    /** A connection for each of the most threads that a rival is tried with. */
    private static final String RIVALS_POOL = "66";

    private final Rig rig;
    private final boolean forRivals;
    private final String name;
    private final List<Service> services;
    private final Ports ports = Ports.free();
    private final Map<Service, ServiceProcess> processes = new ConcurrentHashMap<>();
    private final Map<Service, String> running = new EnumMap<>(Service.class);
    private @Nullable JdbcTemplate sql;
    private @Nullable RedisCommands<String, String> redis;

    Deployment(Rig rig, boolean forRivals) {
        this.rig = rig;
        this.forRivals = forRivals;
        this.name = forRivals ? "rivals" : "cartflow";
        this.services =
                forRivals ? List.of(Service.PRODUCER, Service.INVENTORY, Service.SESSION) : List.of(Service.values());
    }

    public void start() {
        String serverUrl = rig.servers().postgres().jdbcUrl();
        String database = "bench_" + name;
        String url = serverUrl.substring(0, serverUrl.lastIndexOf('/') + 1) + database;
        try (SingleConnectionDataSource server =
                new SingleConnectionDataSource(serverUrl, PostgresServer.USER, "", true)) {
            new JdbcTemplate(server).execute("CREATE DATABASE " + database);
        }
        int redisDatabase = forRivals ? 1 : 0;
        sql = new JdbcTemplate(new SingleConnectionDataSource(url, PostgresServer.USER, "", true));
        redis = rig.redis(redisDatabase);
        for (Service service : services) {
            Map<String, String> properties = new LinkedHashMap<>(rig.servers().properties());
            properties.putAll(service.properties(ports));
            properties.put("management.tracing.sampling.probability", "0.01");
            properties.put("spring.datasource.url", url);
            properties.put("spring.data.redis.database", Integer.toString(redisDatabase));
            properties.put("cartflow.topics.commands", commandsTopic());
            properties.put("cartflow.topics.events", eventsTopic());
            properties.put("cartflow.topics.receipts", name + ".receipts");
            properties.put("cartflow.topics.partitions", Integer.toString(Rig.PARTITIONS));
            if (forRivals) {
                properties.put("spring.datasource.hikari.maximum-pool-size", RIVALS_POOL);
                // Cartflow plans its sweeps anew each time, which would slow a rival's small statements.
                properties.put("spring.datasource.hikari.connection-init-sql", "SET plan_cache_mode = auto");
            }
            boolean hostsRivals = forRivals && service != Service.PRODUCER;
            processes.put(service, new ServiceProcess(rig, name + '-' + service, service, hostsRivals, properties));
        }
        services.forEach(service -> process(service).awaitReady());
        if (!Processes.await(this::hasTopics, Duration.ofMinutes(1))) {
            throw new BenchFailure("The services made no topics");
        }
    }

    private boolean hasTopics() {
        return BenchFailure.unless(
                        "list topics", () -> rig.admin().listTopics().names().get())
                .containsAll(List.of(commandsTopic(), eventsTopic()));
    }

    void run(Service host, String rivalAndTuning) {
        if (!rivalAndTuning.equals(running.put(host, rivalAndTuning))) {
            Http.post(url(host) + "/bench/rival?name=" + rivalAndTuning, "");
        }
    }

    /** The CPU time so far of the consumers and the servers. */
    public Map<String, Duration> cpu() {
        Map<String, Duration> times = new LinkedHashMap<>();
        services.stream()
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
        services.forEach(
                service -> sizes.put(service.toString(), process(service).residentMegabytes()));
        return sizes;
    }

    /** What the consumers last logged, to explain a round that does not end. */
    public String logTails() {
        return process(Service.INVENTORY).logTail() + "\n\n"
                + process(Service.SESSION).logTail();
    }

    public String url(Service service) {
        return Ports.url(service.port(ports));
    }

    public String commandsTopic() {
        return name + ".commands";
    }

    public String eventsTopic() {
        return name + ".events";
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
