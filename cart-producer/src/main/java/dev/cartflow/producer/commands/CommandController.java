package dev.cartflow.producer.commands;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.contracts.Status;
import dev.cartflow.producer.session.OutcomeResponse;
import dev.cartflow.producer.session.Wait;
import dev.cartflow.web.ApiException;
import dev.cartflow.web.Bodies;
import dev.cartflow.web.Caller;
import dev.cartflow.web.Direct;
import dev.cartflow.web.IdempotencyKey;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.media.ArraySchema;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;

@RestController
@Tag(name = "Commands")
class CommandController {
    private static final String ATTRIBUTES =
            "Up to 16 pairs of strings, 1 KiB in all. The same item with other attributes is another line";

    /** These records only describe the bodies for OpenAPI. {@link CommandCodec} parses them. */
    @Schema(name = "Command", example = "{\"type\":\"ADD_ITEM\",\"itemId\":\"85123A\",\"quantity\":2}")
    record CommandForm(
            @Schema(requiredMode = Schema.RequiredMode.REQUIRED)
            String type,

            @Schema(description = "For the three commands on an item")
            String itemId,

            @Schema(description = "For ADD_ITEM and SET_QUANTITY", minimum = "0", maximum = "1000000")
            int quantity,

            @Schema(
                    description =
                            "For CHECKOUT: the order is pending, and is cancelled unless confirmed within this many seconds",
                    minimum = "1",
                    maximum = "" + Limits.CONFIRM_SECONDS)
            int confirmWithin,

            @Schema(description = "For the commands on an order")
            String orderId,

            @Schema(description = "For a cancellation: rejects it if the order is confirmed. Always true for a shopper")
            boolean onlyIfPending,

            @Schema(
                    description = "For a cancellation: with false, the units do not go back on sale",
                    defaultValue = "true")
            Boolean restock,

            @Schema(description = "For CANCEL_ORDER: the order's lines return to the cart, held")
            boolean restoreCart,

            @Schema(description = ATTRIBUTES) Map<String, String> attributes,

            @ArraySchema(
                    arraySchema = @Schema(description = "For ADD_ITEMS and CANCEL_LINES"),
                    maxItems = Limits.COMMAND_LINES)
            List<LineForm> lines,

            @Schema(description = "For MERGE_CART") String fromCartId,

            @Schema(description = "Rejects the command unless the cart is at this version")
            long expectedVersion) {}

    @Schema(name = "CommandLine", description = "It needs itemId and quantity")
    record LineForm(
            String itemId,
            @Schema(minimum = "1", maximum = "1000000") int quantity,
            @Schema(description = ATTRIBUTES) Map<String, String> attributes) {}

    @Schema(
            name = "Addition",
            example = "{\"itemId\":\"85123A\",\"quantity\":2}",
            requiredProperties = {"itemId", "quantity"})
    record AdditionForm(
            String itemId,
            @Schema(minimum = "1", maximum = "1000000") int quantity,
            @Schema(description = ATTRIBUTES) Map<String, String> attributes) {}

    @JsonInclude(JsonInclude.Include.NON_NULL)
    record Added(
            String message,
            String commandId,
            String cartId,
            String status,
            @Nullable Long version,
            @Nullable String traceId) {}

    /** Includes the form type, which curl sends by default. */
    private static final Pattern JSON_TYPES = Pattern.compile(
            "application/(json|[^;]+\\+json|x-www-form-urlencoded)\\s*(;.*)?", Pattern.CASE_INSENSITIVE);

    private final Submissions submissions;
    private final ShopperRights rights;

    CommandController(Submissions submissions, ShopperRights rights) {
        this.rights = rights;
        this.submissions = submissions;
    }

    @Direct
    @PostMapping(path = "/api/carts/{cartId}/commands", produces = MediaType.APPLICATION_JSON_VALUE)
    @Operation(summary = "Send a command")
    @RequestBody(
            required = true,
            content = @Content(mediaType = "application/json", schema = @Schema(implementation = CommandForm.class)))
    @ApiResponse(responseCode = "200", description = "Applied, within the wait")
    @ApiResponse(responseCode = "202", description = "Kafka has the command; Location leads to its outcome")
    @ApiResponse(
            responseCode = "403",
            description =
                    "A shopper may not confirm, cancel from a confirmed order, write units off, merge without the other token, or use a backend: key")
    @ApiResponse(responseCode = "409", description = "Rejected, within the wait; code is the reason")
    @ApiResponse(responseCode = "422", description = "The key was used for a different command")
    @ApiResponse(responseCode = "429", description = "Too many commands for this cart, or requests from this shopper")
    @ApiResponse(responseCode = "503", description = "Kafka did not acknowledge; retry with the same commandId")
    CompletableFuture<ResponseEntity<OutcomeResponse>> send(
            @PathVariable String cartId,
            @Parameter(description = IdempotencyKey.DESCRIPTION)
                    @RequestHeader(name = IdempotencyKey.HEADER, required = false)
                    @Nullable
                    String key,
            @Parameter(description = Wait.DESCRIPTION) @RequestHeader(name = Wait.HEADER, required = false) @Nullable
                    String prefer,
            @Parameter(description = "For a shopper's MERGE_CART: the token of fromCartId")
                    @RequestHeader(name = Caller.FROM_TOKEN, required = false)
                    @Nullable
                    String fromToken,
            HttpServletRequest request)
            throws IOException {
        Wait wait = Wait.preferred(prefer);
        Command asked = CommandCodec.decodeRequest(body(request), Ids.cartId(cartId), IdempotencyKey.of(key));
        Command command = rights.limit(asked, fromToken);
        return submissions.submit(command, wait, request).thenApply(outcome -> {
            if (outcome.has(Status.REJECTED)) {
                boolean lacksTheRight = outcome.reason() == Rejection.ORDER_CONFIRMED && !command.equals(asked);
                throw Submissions.rejection(lacksTheRight ? HttpStatus.FORBIDDEN : HttpStatus.CONFLICT, outcome);
            }
            return answer(outcome, wait, outcome);
        });
    }

    @Direct
    @PostMapping(path = "/api/cart/add", produces = MediaType.APPLICATION_JSON_VALUE)
    @Operation(summary = "Add an item to the caller's own cart, and wait")
    @RequestBody(
            required = true,
            content = @Content(mediaType = "application/json", schema = @Schema(implementation = AdditionForm.class)))
    @ApiResponse(responseCode = "200", description = "Item added to cart")
    @ApiResponse(responseCode = "202", description = "Accepted, but not decided within the wait")
    @ApiResponse(responseCode = "400", description = "Item out of stock, or unknown")
    CompletableFuture<ResponseEntity<Added>> add(
            @Parameter(description = "The cart, while access control is off")
                    @RequestHeader(name = "X-User-Id", defaultValue = "user123")
                    String user,
            @Parameter(description = IdempotencyKey.DESCRIPTION)
                    @RequestHeader(name = IdempotencyKey.HEADER, required = false)
                    @Nullable
                    String key,
            @Parameter(description = Wait.DESCRIPTION) @RequestHeader(name = Wait.HEADER, required = false) @Nullable
                    String prefer,
            HttpServletRequest request)
            throws IOException {
        Wait preferred = Wait.preferred(prefer);
        String cartId = Caller.subject().orElse(user);
        Command command =
                rights.limit(CommandCodec.decodeAddition(body(request), cartId, IdempotencyKey.of(key)), null);
        return submissions
                .submit(command, requireNonNullElse(preferred, Wait.longest()), request)
                .thenApply(outcome -> {
                    if (outcome.reason() == Rejection.OUT_OF_STOCK || outcome.reason() == Rejection.UNKNOWN_ITEM) {
                        throw Submissions.rejection(HttpStatus.BAD_REQUEST, outcome)
                                .with("message", "Item out of stock");
                    }
                    if (outcome.has(Status.REJECTED)) {
                        throw Submissions.rejection(HttpStatus.CONFLICT, outcome);
                    }
                    String message =
                            outcome.has(Status.APPLIED) ? "Item added to cart" : "Accepted, but not applied so far";
                    return answer(
                            outcome,
                            preferred,
                            new Added(
                                    message,
                                    command.commandId(),
                                    cartId,
                                    outcome.status(),
                                    outcome.version(),
                                    outcome.traceId()));
                });
    }

    private static byte[] body(HttpServletRequest request) throws IOException {
        String type = request.getContentType();
        if (type != null
                && !type.equals(MediaType.APPLICATION_JSON_VALUE)
                && !JSON_TYPES.matcher(type).matches()) {
            throw new ApiException(
                    HttpStatus.UNSUPPORTED_MEDIA_TYPE, "UNSUPPORTED_MEDIA_TYPE", "Send a command as application/json");
        }
        return Bodies.read(request, Limits.COMMAND_BYTES, "A command");
    }

    private static <T> ResponseEntity<T> answer(OutcomeResponse outcome, @Nullable Wait wait, T body) {
        HttpHeaders headers = new HttpHeaders();
        headers.set(
                HttpHeaders.LOCATION,
                "/api/carts/" + Ids.inPath(outcome.cartId()) + "/commands/" + Ids.inPath(outcome.commandId()));
        if (wait != null) {
            wait.announce(headers);
        }
        return new ResponseEntity<>(body, headers, outcome.has(Status.APPLIED) ? HttpStatus.OK : HttpStatus.ACCEPTED);
    }
}
