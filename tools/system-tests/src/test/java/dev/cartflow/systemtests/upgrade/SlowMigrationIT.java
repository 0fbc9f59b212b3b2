package dev.cartflow.systemtests.upgrade;

import static dev.cartflow.systemtests.harness.Threads.OWN_THREAD;
import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cartflow.cli.servers.Ports;
import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.cluster.PgBouncer;
import dev.cartflow.systemtests.harness.Actuator;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.InJvmInstance;
import dev.cartflow.systemtests.harness.JarInstance;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Workspace;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest.BodyPublishers;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.apache.kafka.clients.admin.GroupListing;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Services start on a database of format version 1. A lock on a table makes the migration as slow as a large one. */
@Full
class SlowMigrationIT extends SystemTest {
    private static final String WAITING =
            "FROM pg_stat_activity WHERE datname = ? AND wait_event_type = 'Lock' AND backend_type = 'client backend'";

    private record Starting(Service service, Http http, CompletableFuture<InJvmInstance> started) {}

    private final EmptyDatabase database = new EmptyDatabase(stack);
    private final String prefix = database.name() + ".";

    @BeforeEach
    void createTheFirstFormat() {
        StoredState.SCHEMAS.forEach(schema -> database.flyway(schema, "1").migrate());
    }

    @Test
    void itOutlastsEveryTimeOutWithTwoInstancesAndBehindAPooler() throws SQLException, IOException {
        Supplier<String> log = Workspace.followLog();
        try (PgBouncer pooler = new PgBouncer(stack.addresses());
                Connection lock = lockTheTables()) {
            limitEverySession("'4s'");
            String pooled = pooler.jdbcUrl(database.name());
            List<Starting> instances = List.of(
                    start(Service.INVENTORY, database.url()),
                    start(Service.INVENTORY, database.url()),
                    start(Service.DEAD_LETTER, pooled),
                    start(Service.DEAD_LETTER, pooled));
            eventually(() -> assertThat(waitingSessions()).hasSameSizeAs(instances));
            List<Integer> sessions = waitingSessions();

            instances.forEach(this::assertThatNoRouteIsServed);
            throughout(Duration.ofSeconds(20), () -> {
                assertThat(waitingSessions()).isEqualTo(sessions);
                instances.forEach(SlowMigrationIT::assertAliveAndNotReady);
            });
            assertThat(groups()).isEmpty();
            assertThat(log.get())
                    .containsPattern("Migrating the schema inventory for \\d+ s: .*ALTER TABLE carts")
                    .containsPattern("Migrating the schema dead_letter for \\d+ s: .*alter table letters");
            lock.rollback();

            for (Starting instance : instances) {
                eventually(() -> assertThat(instance.started()).isDone());
                instance.started().join();
                instance.http().get("/actuator/health/readiness").expect(200);
                assertThat(new Actuator(instance.http()).metric("cartflow_schema_migrating"))
                        .isZero();
            }
            eventually(() ->
                    instances.get(0).http().get("/api/orders?status=PENDING").expect(200));
            eventually(() -> instances.get(2).http().get("/api/dead-letters").expect(200));
            eventually(() -> assertThat(groups()).contains(prefix + Service.INVENTORY));
            instances.forEach(instance -> instance.started().join().close());
        }
        limitEverySession("DEFAULT");
        StoredState.SCHEMAS.forEach(schema ->
                assertThat(database.flyway(schema, "latest").info().pending()).isEmpty());
    }

    @Test
    void aLostConnectionStartsItAgainAndSigtermRollsItBack() throws SQLException {
        try (Connection lock = lockTheTables();
                JarInstance jar = stack.services().addJar(Service.INVENTORY, settings(database.url()))) {
            eventually(() -> assertThat(waitingSessions()).hasSize(1));
            List<Integer> first = waitingSessions();

            stack.sql()
                    .sql("SELECT pg_terminate_backend(pid) " + WAITING)
                    .param(database.name())
                    .query()
                    .singleValue();
            eventually(() -> assertThat(waitingSessions()).hasSize(1).isNotEqualTo(first));
            jar.terminate();

            jar.awaitExit();
            eventually(() -> assertThat(waitingSessions()).isEmpty());
            lock.rollback();
        }
        assertThat(database.flyway("inventory", "latest").migrate().initialSchemaVersion)
                .isEqualTo("1");
    }

    @Test
    void aMigrationThatFailsEndsTheStartAndChangesNothing() {
        database.sql().sql("CREATE TABLE inventory.orders ()").update();

        assertThatThrownBy(() -> stack.services().add(Service.INVENTORY, settings(database.url())))
                .hasStackTraceContaining("relation \"orders\" already exists");

        database.sql().sql("DROP TABLE inventory.orders").update();
        assertThat(database.flyway("inventory", "latest").migrate().initialSchemaVersion)
                .isEqualTo("1");
    }

    private static void assertAliveAndNotReady(Starting instance) {
        instance.http().get("/actuator/health/liveness").expect(200);
        instance.http().get("/actuator/health/readiness").expect(503);
    }

    private void assertThatNoRouteIsServed(Starting instance) {
        assertThat(new Actuator(instance.http()).metric("cartflow_schema_migrating"))
                .isOne();
        instance.http().get("/actuator/health").expect(503);
        stack.services()
                .http(instance.service())
                .get("/v3/api-docs")
                .json()
                .path("paths")
                .forEachEntry((path, methods) -> methods.propertyNames().forEach(method -> assertThat(instance.http()
                                .send(
                                        method.toUpperCase(Locale.ROOT),
                                        path.replaceAll("\\{[^}]*}|\\*+", "1"),
                                        BodyPublishers.noBody())
                                .expect(503)
                                .text("detail"))
                        .contains("starting")));
    }

    private Connection lockTheTables() throws SQLException {
        Connection connection = database.dataSource().getConnection();
        connection.setAutoCommit(false);
        try (Statement statement = connection.createStatement()) {
            statement.execute("LOCK inventory.carts, dead_letter.letters IN ACCESS SHARE MODE");
        }
        return connection;
    }

    private void limitEverySession(String limit) {
        for (String setting : List.of("statement_timeout", "lock_timeout", "transaction_timeout")) {
            stack.sql()
                    .sql("ALTER DATABASE %s SET %s TO %s".formatted(database.name(), setting, limit))
                    .update();
        }
    }

    private Starting start(Service service, String url) {
        int port = Ports.freePort();
        Map<String, String> settings = settings(url);
        settings.put("server.port", Integer.toString(port));
        settings.put("spring.datasource.hikari.data-source-properties.socketTimeout", "5");
        return new Starting(
                service,
                new Http(URI.create(Ports.url(port))),
                CompletableFuture.supplyAsync(() -> stack.services().add(service, settings), OWN_THREAD));
    }

    /** The instance is in a group of its own, on topics that do not exist. */
    private Map<String, String> settings(String url) {
        return new HashMap<>(Map.of(
                "spring.datasource.url",
                url,
                "cartflow.group-prefix",
                prefix,
                "cartflow.topics.commands",
                prefix + "commands",
                "cartflow.topics.events",
                prefix + "events",
                "cartflow.topics.receipts",
                prefix + "receipts",
                "cartflow.topics.create",
                "false"));
    }

    private List<Integer> waitingSessions() {
        return stack.sql()
                .sql("SELECT pid " + WAITING + " ORDER BY pid")
                .param(database.name())
                .query(Integer.class)
                .list();
    }

    private List<String> groups() {
        return Kafka.await(stack.kafka().admin().listGroups().all()).stream()
                .map(GroupListing::groupId)
                .filter(group -> group.startsWith(prefix))
                .toList();
    }
}
