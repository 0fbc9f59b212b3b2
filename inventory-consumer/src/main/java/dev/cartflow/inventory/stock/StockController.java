package dev.cartflow.inventory.stock;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.Limits;
import dev.cartflow.inventory.gate.RecoveryGate;
import dev.cartflow.inventory.stockfile.CsvExport;
import dev.cartflow.web.ApiException;
import dev.cartflow.web.IdempotencyKey;
import dev.cartflow.web.Page;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.enums.ParameterIn;
import io.swagger.v3.oas.annotations.media.Schema;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import tools.jackson.databind.JsonNode;

@RestController
class StockController {

    /** The response header that says whether Kafka has the change too, so that it would survive a database restore. */
    static final String PUBLISHED = "Cartflow-Published";

    record Availability(String itemId, boolean isAvailable) {}

    private final StockQueries queries;
    private final Adjustments adjustments;

    private final StockOutbox outbox;
    private final RecoveryGate gate;

    StockController(StockQueries queries, Adjustments adjustments, StockOutbox outbox, RecoveryGate gate) {
        this.queries = queries;
        this.adjustments = adjustments;

        this.outbox = outbox;
        this.gate = gate;
    }

    @GetMapping("/api/stock")
    @Operation(summary = "List the stock", parameters = @Parameter(name = "itemId", in = ParameterIn.QUERY))
    Page<StockItem> list(
            HttpServletRequest request,
            @RequestParam(required = false) @Nullable Integer limit,
            @RequestParam(required = false) @Nullable String after) {
        // Spring would split a lone value at commas, which an id may hold.
        String[] itemIds = requireNonNullElse(request.getParameterValues("itemId"), new String[0]);
        return queries.page(
                Arrays.stream(itemIds).map(Ids::itemId).toList(), Page.after(after, Ids::itemId), Page.limit(limit));
    }

    @GetMapping("/api/stock.csv")
    @Operation(summary = "Export the whole stock, safe to open in a spreadsheet")
    void export(
            @Parameter(description = "A form for a stocktake: itemId, expectedOnHand and an empty onHand")
                    @RequestParam(defaultValue = "false")
                    boolean recount,
            HttpServletResponse response)
            throws IOException {
        Page<StockItem> page = queries.page(List.of(), "", Page.MAX_LIMIT);
        response.setContentType("text/csv;charset=UTF-8");
        CsvExport csv = new CsvExport(response.getWriter(), recount);
        while (true) {
            for (StockItem item : page.items()) {
                csv.write(item.itemId(), item.onHand(), item.reserved(), item.available());
            }
            String next = page.next();
            if (next == null) {
                return;
            }
            page = queries.page(List.of(), next, Page.MAX_LIMIT);
        }
    }

    @PostMapping("/api/stock/adjustments")
    @Operation(summary = "Add to or take from a count, once per Idempotency-Key")
    StockItem adjust(
            @RequestBody @Schema(example = "{\"itemId\":\"85123A\",\"delta\":5}") JsonNode body,
            @RequestHeader(name = IdempotencyKey.HEADER, required = false) @Nullable String key,
            HttpServletResponse response) {
        JsonNode itemId = body.path("itemId");
        JsonNode delta = body.path("delta");
        if (!itemId.isString()) {
            throw ApiException.invalid("itemId", "itemId is required, as a string");
        }
        if (!delta.isIntegralNumber()
                || !delta.canConvertToLong()
                || delta.longValue() > Limits.ON_HAND
                || delta.longValue() < -Limits.ON_HAND) {
            throw ApiException.invalid(
                    "delta", "delta must be a whole number, at most " + Limits.ON_HAND + " either way");
        }
        String id = IdempotencyKey.of(key);
        String item = Ids.itemId(itemId.stringValue());
        gate.awaitWritable();
        Adjustments.Stored stored = adjustments.adjust(id, item, delta.longValue());
        response.setHeader(PUBLISHED, Boolean.toString(outbox.publishAdjustment(id)));
        return stored.responseTo(item, delta.longValue());
    }

    @GetMapping("/inventory/{*itemId}")
    @Operation(summary = "Whether at least one unit can be added to a cart")
    Availability availability(@PathVariable String itemId) {
        // The captured path starts with its slash.
        String id = Ids.itemId(itemId.isEmpty() ? itemId : itemId.substring(1));
        return new Availability(
                id, queries.page(List.of(id), "", 1).items().stream().anyMatch(StockItem::canBeAdded));
    }
}
