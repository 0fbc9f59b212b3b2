package dev.cartflow.systemtests.harness;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import dev.cartflow.cli.faults.Faults;
import dev.cartflow.cli.faults.Stage;
import dev.cartflow.cli.local.LocalRoutes;
import dev.cartflow.cli.servers.Ports;
import dev.cartflow.cli.services.Service;
import dev.cartflow.cli.services.ServiceLauncher;
import dev.cartflow.systemtests.guarantees.Guarantees;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** A whole Cartflow: servers, services, fault switches and clients. */
public final class Stack implements AutoCloseable {
    private static final long LARGE_HISTORY_BYTES = 5_000_000;
    private static final long LARGE_STOCK_ROWS = 10_000;

    private static volatile @Nullable Stack shared;
    private static boolean startFailed;

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(Stack::dropShared));
    }

    private final Backend backend;
    private final Faults faults = new Faults();
    private final Set<Server> stopped = ConcurrentHashMap.newKeySet();
    private final Deque<Runnable> repairs = new ArrayDeque<>();
    private final Guarantees guarantees = new Guarantees(this);
    private final Services services;
    private final Kafka kafka;
    private final Redis redis;
    private final JdbcClient sql;

    /** @param settings properties for every service, or as SERVICE:NAME for one. They start with {@link #restore()}. */
    public Stack(Backend backend, Map<String, String> settings) {
        this.backend = backend;
        Addresses addresses = backend.addresses();
        Map<String, String> common = new LinkedHashMap<>(addresses.properties());
        common.putAll(settings);
        ServiceLauncher launcher = new ServiceLauncher(faults);
        Ports ports = ports(addresses);
        LocalRoutes localRoutes = new LocalRoutes(faults, List.of(), ports, addresses.bootstrapServers());
        services = new Services(
                ports,
                common,
                (service, properties) -> service == Service.DEAD_LETTER
                        ? launcher.start(service, properties, localRoutes)
                        : launcher.start(service, properties));
        kafka = new Kafka(addresses);
        redis = new Redis(addresses.redis());
        sql = JdbcClient.create(dataSource());
    }

    /** The stack that this JVM's tests share. It starts on first use. */
    public static synchronized Stack shared() {
        if (startFailed) {
            throw new IllegalStateException("The stack did not start; the first test's failure says why");
        }
        if (shared == null) {
            // Until a service sets logging up, every library would print its debug lines.
            ((LoggerContext) LoggerFactory.getILoggerFactory())
                    .getLogger("ROOT")
                    .setLevel(Level.ERROR);
            try {
                shared = new Stack(Backend.choose(), Map.of());
                shared.restore();
            } catch (RuntimeException e) {
                startFailed = true;
                throw e;
            }
        }
        return shared;
    }

    /** The checkers read all that is stored after each test. Past some size, starting a new stack is quicker. */
    static synchronized void dropSharedIfLarge() {
        if (shared != null && !startFailed && shared.isLarge()) {
            dropShared();
        }
    }

    private static void dropShared() {
        Stack dropped = shared;
        shared = null;
        if (dropped != null) {
            dropped.close();
        }
    }

    private boolean isLarge() {
        return guarantees.history().bytes() > LARGE_HISTORY_BYTES
                || sql.sql("SELECT count(*) FROM inventory.stock")
                                .query(Long.class)
                                .single()
                        > LARGE_STOCK_ROWS;
    }

    public Addresses addresses() {
        return backend.addresses();
    }

    public Services services() {
        return services;
    }

    public Http producer() {
        return services.http(Service.PRODUCER);
    }

    public Http inventory() {
        return services.http(Service.INVENTORY);
    }

    public Http session() {
        return services.http(Service.SESSION);
    }

    public Http deadLetter() {
        return services.http(Service.DEAD_LETTER);
    }

    public Kafka kafka() {
        return kafka;
    }

    public Redis redis() {
        return redis;
    }

    public Zipkin zipkin() {
        return new Zipkin(addresses().zipkin());
    }

    public JdbcClient sql() {
        return sql;
    }

    public DataSource dataSource() {
        return new DriverManagerDataSource(
                addresses().jdbcUrl(), addresses().user(), addresses().password());
    }

    public Guarantees guarantees() {
        return guarantees;
    }

    /** Runs a client subcommand of {@code cartflow} against this stack. */
    public CommandRun cartflow(String... arguments) {
        List<String> all = new ArrayList<>(List.of(arguments));
        all.addAll(List.of(
                "--producer-url=" + producer().base(),
                "--inventory-url=" + inventory().base(),
                "--session-url=" + session().base(),
                "--dead-letter-url=" + deadLetter().base(),
                "--kafka=" + addresses().bootstrapServers()));
        return CommandRun.of(all);
    }

    public void stop(Server server) {
        if (stopped.add(server)) {
            backend.stop(server);
        }
    }

    public void start(Server server) {
        if (stopped.remove(server)) {
            backend.start(server);
        }
    }

    public void failItem(String itemId) {
        failItem(itemId, Stage.INVENTORY);
    }

    public void failItem(String itemId, Stage stage) {
        guarantees.history().blame(itemId);
        faults.failItem(itemId, stage);
    }

    /** Makes PostgreSQL itself refuse the item's lines, which works on the packaged jars too. */
    public void failItemInPostgres(String itemId) {
        guarantees.history().blame(itemId);
        refuseWrites("inventory.cart_lines", "NEW.item_id = '" + itemId + "'");
    }

    /**
     * The same, except for a catch-up. A batch that adds the item and then empties the cart writes no such line, but a catch-up that
     * splits the two events does, and would wait until PostgreSQL accepts it.
     */
    public void failItemWhileDeciding(String itemId) {
        guarantees.history().blame(itemId);
        sql.sql(
                        "CREATE OR REPLACE FUNCTION public.is_deciding() RETURNS boolean LANGUAGE sql"
                                + " AS 'SELECT EXISTS (SELECT FROM inventory.recovery WHERE verified_on = inventory.incarnation())'")
                .update();
        refuseWrites("inventory.cart_lines", "NEW.item_id = '" + itemId + "' AND public.is_deciding()");
    }

    /** Until the stack is healed, writing a row that meets the condition raises an error that no service knows. */
    public void refuseWrites(String table, String condition) {
        refuse("INSERT OR UPDATE ON " + table, condition);
    }

    /** The same for one kind of write, such as {@code DELETE ON inventory.carts}. */
    public void refuse(String write, String condition) {
        sql.sql("CREATE OR REPLACE FUNCTION public.refuse() RETURNS trigger LANGUAGE plpgsql"
                        + " AS 'BEGIN RAISE EXCEPTION ''refused by the test''; END'")
                .update();
        tamper(
                "CREATE TRIGGER refuse BEFORE " + write + " FOR EACH ROW WHEN (" + condition
                        + ") EXECUTE FUNCTION public.refuse()",
                "DROP TRIGGER refuse" + write.substring(write.indexOf(" ON ")));
    }

    public void slow(Stage stage, Duration delay) {
        faults.slow(stage, delay);
    }

    /** Runs a statement now, and the one that undoes it when the stack is healed. */
    public void tamper(String statement, String undo) {
        sql.sql(statement).update();
        onHeal(() -> sql.sql(undo).update());
    }

    public void onHeal(Runnable repair) {
        repairs.push(repair);
    }

    public void clearFaults() {
        faults.clear();
    }

    /** Starts stopped servers, clears the fault switches and undoes tampering. */
    public void heal() {
        clearFaults();
        List.copyOf(stopped).forEach(this::start);
        while (!repairs.isEmpty()) {
            repairs.pop().run();
        }
    }

    /** Heals, puts the usual services back, and waits until a client finds all of them working. */
    public void restore() {
        heal();
        services.restore();
        eventually(() -> {
            assertThat(kafka.topics()).contains(Kafka.COMMANDS, Kafka.EVENTS, Kafka.COMMANDS_DLT, Kafka.EVENTS_DLT);
            inventory().get("/api/stock?limit=1").expect(200);
            assertThat(inventory().get("/api/recovery").text("state")).isEqualTo("UP_TO_DATE");
            deadLetter().get("/api/dead-letters?limit=1").expect(200);
            assertThat(producer().get("/api/carts/nobody").expect(200).json().has("stale"))
                    .isFalse();
        });
        new Actuator(inventory()).awaitBreaker("inventory", "CLOSED");
        new Actuator(session()).awaitBreaker("session", "CLOSED");
    }

    @Override
    public void close() {
        try (backend;
                kafka;
                redis) {
            services.close();
        }
    }

    private static Ports ports(Addresses addresses) {
        Ports free = Ports.free();
        return new Ports(
                free.producer(),
                free.inventory(),
                free.session(),
                free.deadLetter(),
                free.kafka(),
                free.kafkaController(),
                addresses.zipkin().getPort(),
                free.postgres(),
                free.redis());
    }
}
