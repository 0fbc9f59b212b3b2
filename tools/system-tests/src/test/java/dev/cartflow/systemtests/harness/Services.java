package dev.cartflow.systemtests.harness;

import dev.cartflow.cli.servers.Parallel;
import dev.cartflow.cli.servers.Ports;
import dev.cartflow.cli.services.Service;
import java.net.URI;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * The running services. Each has a main instance on a fixed port, which the others call, and may have further ones.
 * Whatever a test changes here is put back before the next.
 */
public final class Services implements AutoCloseable {
    /** Short waits, so that a test sees in seconds what takes minutes with the defaults. */
    private static final Map<String, String> QUICK = Map.of(
            "resilience4j.retry.configs.default.wait-duration", "100ms",
            "resilience4j.circuitbreaker.configs.default.event-consumer-buffer-size", "20000",
            "resilience4j.circuitbreaker.configs.default.wait-duration-in-open-state", "1s",
            "management.opentelemetry.tracing.export.schedule-delay", "200ms",
            "spring.kafka.consumer.heartbeat-interval", "500ms");

    /** As a setting's value, it leaves out one that the stack would give. */
    public static final String UNSET = "(unset)";

    private final Ports ports;
    private final Map<String, String> common;
    private final BiFunction<Service, Map<String, String>, ConfigurableApplicationContext> launcher;
    private final Map<Service, Instance> main = new ConcurrentHashMap<>();
    private final Set<Service> altered = ConcurrentHashMap.newKeySet();
    private final List<Instance> further = new CopyOnWriteArrayList<>();

    Services(
            Ports ports,
            Map<String, String> common,
            BiFunction<Service, Map<String, String>, ConfigurableApplicationContext> launcher) {
        this.ports = ports;
        this.common = common;
        this.launcher = launcher;
    }

    public Http http(Service service) {
        return new Http(URI.create(Ports.url(service.port(ports))));
    }

    public void stop(Service... services) {
        Parallel.forEach(List.of(services), service -> {
            Instance instance = main.remove(service);
            if (instance != null) {
                instance.close();
            }
        });
    }

    public InJvmInstance restart(Service service) {
        return restart(service, Map.of());
    }

    /** Replaces the main instance. Returns once it has started, whether or not its servers are up. */
    public InJvmInstance restart(Service service, Map<String, String> settings) {
        stop(service);
        InJvmInstance instance = inJvm(service, service.port(ports), settings);
        main.put(service, instance);
        if (settings.isEmpty()) {
            altered.remove(service);
        } else {
            altered.add(service);
        }
        return instance;
    }

    /** Replaces the main instance with the packaged jar. Returns at once. */
    public JarInstance restartAsJar(Service service, Map<String, String> settings) {
        return restartAsJar(Workspace.root(), service, settings);
    }

    /** The same, with the jar of another source tree. */
    public JarInstance restartAsJar(Path tree, Service service, Map<String, String> settings) {
        stop(service);
        JarInstance instance = jar(tree, service, service.port(ports), settings);
        main.put(service, instance);
        altered.add(service);
        return instance;
    }

    /** Starts a further instance on a free port. A consumer joins its group. */
    public InJvmInstance add(Service service, Map<String, String> settings) {
        InJvmInstance instance = inJvm(service, Ports.freePort(), settings);
        further.add(instance);
        return instance;
    }

    /** Starts a further instance from the packaged jar. Returns at once. */
    public JarInstance addJar(Service service, Map<String, String> settings) {
        JarInstance instance = jar(Workspace.root(), service, Ports.freePort(), settings);
        further.add(instance);
        return instance;
    }

    /** The properties that an instance on this port gets. */
    public Map<String, String> properties(Service service, int port, Map<String, String> settings) {
        Map<String, String> properties = new LinkedHashMap<>(service.properties(ports));
        properties.putAll(QUICK);
        properties.putAll(service.select(common));
        properties.put("server.port", Integer.toString(port));
        properties.putAll(settings);
        properties.values().removeIf(UNSET::equals);
        return properties;
    }

    /** Leaves one instance of each service: in this JVM, ready, with the usual settings. */
    public void restore() {
        Parallel.forEach(further, Instance::close);
        further.clear();
        Parallel.forEach(List.of(Service.values()), service -> {
            Instance instance = main.get(service);
            if (instance == null || !instance.isRunning() || altered.contains(service)) {
                restart(service);
            }
        });
        main.values().forEach(Instance::awaitReady);
    }

    @Override
    public void close() {
        Parallel.forEach(Stream.concat(further.stream(), main.values().stream()).toList(), Instance::close);
    }

    private InJvmInstance inJvm(Service service, int port, Map<String, String> settings) {
        Map<String, String> properties = properties(service, port, settings);
        properties.putIfAbsent("logging.file.name", Workspace.servicesLog().toString());
        properties.putIfAbsent("logging.logback.rollingpolicy.max-file-size", "1GB");
        properties.putIfAbsent("logging.threshold.console", "OFF");
        return new InJvmInstance(port, launcher.apply(service, properties));
    }

    private JarInstance jar(Path tree, Service service, int port, Map<String, String> settings) {
        Map<String, String> properties = properties(service, port, settings);
        // The group waits this long for a killed process. It is the least that a broker allows.
        properties.putIfAbsent("spring.kafka.consumer.properties.session.timeout.ms", "6000");
        return new JarInstance(tree, service, port, properties);
    }
}
