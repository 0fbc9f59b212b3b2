package dev.cartflow.systemtests.operations;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.contracts.Limits;
import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.JarInstance;
import dev.cartflow.systemtests.harness.Response;
import dev.cartflow.systemtests.harness.SystemTest;
import java.io.ByteArrayInputStream;
import java.net.http.HttpRequest.BodyPublishers;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The largest bodies, chunked, against jars with a heap of 256 MB. */
class SmallHeapIT extends SystemTest {
    @Test
    void theLargestStockFileIsReadAndOneByteMoreIsRefused() {
        Http inventory = jar(Service.INVENTORY);
        String rows = IntStream.range(0, 60_000)
                .mapToObj(i -> "large-" + i + ",1," + "n".repeat(1_100) + "\n")
                .collect(Collectors.joining("", "sku,qty,note\n", ""));

        Response read = chunked(inventory, "/api/stock?dryRun=true", rows, Limits.STOCK_FILE_BYTES);
        Response refused = chunked(inventory, "/api/stock", rows, Limits.STOCK_FILE_BYTES + 1);

        assertThat(read.expect(200).json().path("added").asInt()).isEqualTo(60_000);
        assertThat(refused.expect(413).text("detail")).contains(Limits.STOCK_FILE_BYTES + " bytes");
    }

    @Test
    void theLargestBulkRequestIsReadAndOneByteMoreIsRefused() {
        Http producer = jar(Service.PRODUCER);
        String lines = ("{\"note\":\"" + "n".repeat(1_600) + "\"}\n").repeat(Limits.BULK_COMMANDS);

        Response read = chunked(producer, "/api/commands", lines, Limits.BULK_BYTES);
        Response refused = chunked(producer, "/api/commands", lines, Limits.BULK_BYTES + 1);

        assertThat(read.expect(400).json().path("badLines").asInt()).isEqualTo(Limits.BULK_COMMANDS);
        assertThat(refused.expect(413).text("detail")).contains(Limits.BULK_BYTES + " bytes");
    }

    private Http jar(Service service) {
        JarInstance instance = stack.services().addJar(service, Map.of());
        instance.awaitReady();
        return instance.http();
    }

    /** Blank lines fill the body up to its size. */
    private static Response chunked(Http service, String path, String text, int size) {
        byte[] body = (text + "\n".repeat(size - text.length())).getBytes(UTF_8);
        String type = path.startsWith("/api/stock") ? "text/csv" : "application/x-ndjson";
        return service.send(
                "POST", path, BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(body)), "Content-Type", type);
    }
}
