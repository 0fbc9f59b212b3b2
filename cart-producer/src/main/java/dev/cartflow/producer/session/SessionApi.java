package dev.cartflow.producer.session;

import dev.cartflow.contracts.CartView;
import java.util.List;
import java.util.Map;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.annotation.HttpExchange;
import org.springframework.web.service.annotation.PostExchange;
import reactor.core.publisher.Mono;

/** The routes of session-consumer. */
@HttpExchange("/api")
interface SessionApi {
    record Lookup(String cartId, String commandId) {}

    record Outcomes(List<Outcome> items) {}

    @GetExchange("/carts/{cartId}")
    Mono<CartView> cart(@PathVariable String cartId, @RequestHeader Map<String, String> headers);

    /** Answers once the outcome is final, or after {@code waitMillis} with what is known. */
    @GetExchange("/carts/{cartId}/commands/{commandId}")
    Mono<Outcome> outcome(
            @PathVariable String cartId,
            @PathVariable String commandId,
            @RequestParam long waitMillis,
            @RequestHeader Map<String, String> headers);

    @PostExchange(url = "/outcome-lookups", contentType = MediaType.APPLICATION_JSON_VALUE)
    Mono<Outcomes> outcomes(@RequestBody List<Lookup> lookups, @RequestHeader Map<String, String> headers);
}
