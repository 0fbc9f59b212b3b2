package dev.cartflow.producer.session;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cartflow.contracts.CartView;
import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.Line;
import dev.cartflow.web.ApiException;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@Tag(name = "Carts and outcomes")
class ReadController {
    private static final int MAX_LOOKUPS = 1_000;

    record Cart(
            String cartId,
            long version,
            List<Line> lines,

            @Schema(description = "Present when this is only the last cart seen")
            @JsonInclude(JsonInclude.Include.NON_DEFAULT)
            boolean stale) {
        static Cart of(CartView view, boolean stale) {
            return new Cart(view.cartId(), view.version(), view.lines(), stale);
        }
    }

    record CommandIds(@Nullable String cartId, @Nullable String commandId) {}

    private final SessionClient session;
    private final LastCarts lastCarts;
    private final Counter staleCarts;

    ReadController(SessionClient session, LastCarts lastCarts, MeterRegistry meters) {
        this.session = session;
        this.lastCarts = lastCarts;
        this.staleCarts = Counter.builder("cartflow.carts.stale")
                .description("Reads answered with the last cart seen")
                .register(meters);
    }

    @GetMapping("/api/carts/{cartId}")
    @Operation(summary = "Read a cart", description = "An unknown cart is empty, at version 0.")
    Mono<Cart> cart(@PathVariable String cartId) {
        return session.cart(Ids.cartId(cartId), Origin.current())
                .doOnNext(lastCarts::remember)
                .map(cart -> Cart.of(cart, false))
                .onErrorResume(failure -> {
                    CartView last = lastCarts.recall(cartId);
                    if (last == null) {
                        return Mono.error(failure);
                    }
                    staleCarts.increment();
                    return Mono.just(Cart.of(last, true));
                });
    }

    @GetMapping("/api/carts/{cartId}/commands/{commandId}")
    @Operation(summary = "Read a command's outcome", description = "Outcomes are kept for 24 hours.")
    @ApiResponse(responseCode = "200", description = "The outcome so far")
    @ApiResponse(responseCode = "202", description = "PENDING: none is known")
    Mono<ResponseEntity<Outcome>> outcome(
            @PathVariable String cartId,
            @PathVariable String commandId,
            @Parameter(description = Wait.DESCRIPTION) @RequestHeader(name = Wait.HEADER, required = false) @Nullable
                    String prefer) {
        Ids.cartId(cartId);
        Ids.commandId(commandId);
        Wait wait = Wait.preferred(prefer);
        HttpHeaders headers = new HttpHeaders();
        Mono<Outcome> outcome;
        if (wait == null) {
            outcome = session.outcome(cartId, commandId, Origin.current());
        } else {
            wait.announce(headers);
            outcome = session.await(cartId, commandId, wait, Origin.current());
        }
        return outcome.map(
                found -> new ResponseEntity<>(found, headers, found.known() ? HttpStatus.OK : HttpStatus.ACCEPTED));
    }

    @PostMapping("/api/outcome-lookups")
    @Operation(summary = "Read up to 1,000 outcomes, in the order asked")
    Mono<SessionApi.Outcomes> outcomes(@RequestBody List<@Nullable CommandIds> commands) {
        if (commands.size() > MAX_LOOKUPS) {
            throw new ApiException(
                    HttpStatus.CONTENT_TOO_LARGE,
                    "TOO_LARGE",
                    "A request looks up at most " + MAX_LOOKUPS + " commands");
        }
        List<SessionApi.Lookup> lookups = new ArrayList<>(commands.size());
        for (CommandIds ids : commands) {
            String entry = "[" + lookups.size() + "]";
            if (ids == null || ids.cartId() == null || ids.commandId() == null) {
                throw ApiException.invalid(entry, entry + " needs a cartId and a commandId");
            }
            try {
                lookups.add(new SessionApi.Lookup(Ids.cartId(ids.cartId()), Ids.commandId(ids.commandId())));
            } catch (ContractException e) {
                throw ApiException.invalid(entry + "." + e.field(), entry + "." + e.getMessage());
            }
        }
        return session.outcomes(lookups, Origin.current());
    }
}
