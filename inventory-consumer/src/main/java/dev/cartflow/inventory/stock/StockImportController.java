package dev.cartflow.inventory.stock;

import dev.cartflow.contracts.Limits;
import dev.cartflow.inventory.gate.RecoveryGate;
import dev.cartflow.inventory.stockfile.CountSource;
import dev.cartflow.inventory.stockfile.CsvCounts;
import dev.cartflow.inventory.stockfile.CsvOptions;
import dev.cartflow.inventory.stockfile.JsonCounts;
import dev.cartflow.inventory.stockfile.StockFileException;
import dev.cartflow.inventory.stockfile.WorkbookCounts;
import dev.cartflow.web.ApiException;
import dev.cartflow.web.Bodies;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.ModelAttribute;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
@Tag(name = "stock-controller") // Generated clients are named after it.
class StockImportController {
    private static final String XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
    private static final String WHAT = "A stock file";
    private static final List<MediaType> TEXT_TYPES =
            MediaType.parseMediaTypes("text/*, application/vnd.ms-excel, application/octet-stream, " + XLSX);

    private final StockImport imports;
    private final StockOutbox outbox;
    private final RecoveryGate gate;

    StockImportController(StockImport imports, StockOutbox outbox, RecoveryGate gate) {
        this.imports = imports;
        this.outbox = outbox;
        this.gate = gate;
    }

    /** Runs before the parameters are read. Tomcat would otherwise consume a body of the form type, which curl sends by default. */
    @ModelAttribute
    void claimBody(HttpServletRequest request) throws IOException {
        Bodies.open(request, Limits.STOCK_FILE_BYTES, WHAT);
    }

    @PostMapping("/api/stock")
    @Operation(
            summary = "Set counts and settings, all or nothing",
            description = "An element may also have maxPerCart (null removes the cap), allowBackorder, forSale"
                    + " and expectedOnHand (409 STALE_COUNT if that is not the count).",
            requestBody =
                    @io.swagger.v3.oas.annotations.parameters.RequestBody(
                            content = {
                                @Content(
                                        mediaType = "application/json",
                                        schema = @Schema(example = "[{\"itemId\":\"85123A\",\"onHand\":10}]")),
                                @Content(
                                        mediaType = "text/csv",
                                        schema = @Schema(type = "string", example = "itemId,onHand\n85123A,10")),
                                @Content(mediaType = XLSX, schema = @Schema(type = "string", format = "binary"))
                            }))
    ImportSummary set(
            HttpServletRequest request,
            HttpServletResponse response,
            @RequestParam(defaultValue = "false") boolean dryRun,
            @RequestParam(required = false) @Nullable String idColumn,
            @RequestParam(required = false) @Nullable String countColumn,
            @Parameter(description = "A location's name, or * for the sum of all")
                    @RequestParam(required = false)
                    @Nullable
                    String location,
            @RequestParam(defaultValue = "false") boolean skipBadRows,
            @Parameter(description = "The name or number of a workbook's sheet")
                    @RequestParam(required = false)
                    @Nullable
                    String sheet,
            @Parameter(description = "The counts still include the units of unpaid orders")
                    @RequestParam(defaultValue = "false")
                    boolean includesPending)
            throws IOException {
        if (!dryRun) {
            gate.awaitWritable();
        }
        try {
            CountSource source = source(request, new CsvOptions(idColumn, countColumn, location, skipBadRows), sheet);
            ImportSummary summary =
                    imports.run(source, new StockImport.Options(location != null, includesPending, dryRun));
            if (!dryRun) {
                response.setHeader(
                        StockController.PUBLISHED, Boolean.toString(imports.finish() && outbox.publishAll()));
            }
            return summary;
        } catch (StockFileException e) {
            throw ApiException.invalid(null, e.getMessage()).with(e.placeName(), e.place());
        }
    }

    private static CountSource source(HttpServletRequest request, CsvOptions options, @Nullable String sheet)
            throws IOException {
        byte[] file = Bodies.read(request, Limits.STOCK_FILE_BYTES, WHAT);
        if (WorkbookCounts.isWorkbook(file)) {
            return new WorkbookCounts(file, sheet, options);
        }
        if (sheet != null) {
            throw ApiException.invalid("sheet", "sheet is for an .xlsx workbook, and this file is not one");
        }
        MediaType type = type(request);
        if (!type.isCompatibleWith(MediaType.APPLICATION_JSON)) {
            return new CsvCounts(file, type.getCharset(), options);
        }
        if (!options.equals(CsvOptions.NONE)) {
            throw ApiException.invalid(
                    null, "idColumn, countColumn, location and skipBadRows are for a CSV file, not JSON");
        }
        return new JsonCounts(file);
    }

    private static MediaType type(HttpServletRequest request) {
        MediaType type = Bodies.type(request, MediaType.TEXT_PLAIN);
        if (type.isCompatibleWith(MediaType.APPLICATION_JSON)
                || TEXT_TYPES.stream().anyMatch(type::isCompatibleWith)) {
            return type;
        }
        throw new ApiException(
                HttpStatus.UNSUPPORTED_MEDIA_TYPE,
                "UNSUPPORTED_MEDIA_TYPE",
                "Send application/json, text/csv or an .xlsx workbook");
    }
}
