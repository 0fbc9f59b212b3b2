package dev.cartflow.systemtests.letters;

import static dev.cartflow.systemtests.harness.Threads.OWN_THREAD;
import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JOSEException;
import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.access.Issuer;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.SystemTest;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** One operator's slow requests leave room for the intake and for other operators. */
@Full
class SharesIT extends SystemTest {
    @Test
    void slowListsStarveNeitherTheIntakeNorAnotherOperator() throws SQLException, JOSEException, IOException {
        Issuer issuer = new Issuer();
        Http http =
                stack.services().restart(Service.DEAD_LETTER, issuer.trusted()).http();
        String[] greedy = issuer.token("greedy", "cartflow.operate");
        String[] other = issuer.token("olive", "cartflow.operate");
        OtherApplication app = new OtherApplication(stack.kafka());
        List<CompletableFuture<Response>> lists;

        try (Connection lock = stack.dataSource().getConnection();
                Statement statement = lock.createStatement()) {
            lock.setAutoCommit(false);
            statement.execute("lock table dead_letter.audit_log");
            lists = IntStream.range(0, 60)
                    .mapToObj(n -> CompletableFuture.supplyAsync(() -> http.get("/api/audit-log", greedy), OWN_THREAD))
                    .toList();
            until(() -> lists.stream().anyMatch(CompletableFuture::isDone), Boolean::booleanValue);
            app.fail(1, 1);

            eventually(() -> assertThat(http.get("/api/dead-letters?" + app.query(), other)
                            .expect(200)
                            .items())
                    .hasSize(1));
        }

        assertThat(lists.stream().map(list -> list.join().status())).containsOnly(200, 503);
        assertThat(http.get("/actuator/prometheus", other).body())
                .containsPattern("cartflow_http_requests_refused_total\\S* [1-9]");
    }
}
