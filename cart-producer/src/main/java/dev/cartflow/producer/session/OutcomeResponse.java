package dev.cartflow.producer.session;

import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Order;
import dev.cartflow.contracts.Problem;
import dev.cartflow.contracts.Rejection;
import dev.cartflow.contracts.Status;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.NullNode;

/** What is known of a command so far. */
@JsonInclude(JsonInclude.Include.NON_NULL)
@Schema(name = "Outcome")
public record OutcomeResponse(
        String commandId,
        String cartId,
        @Nullable String type,

        @Schema(allowableValues = {"PENDING", "APPLIED", "REJECTED", "DISCARDED", "DEAD_LETTERED", "PARKED"})
        String status,

        @Nullable Rejection reason,

        @Schema(description = "The cart's version after the command") @Nullable
        Long version,

        @Nullable String orderId,

        @Schema(description = "What a merge or a restored cart could not keep") @Nullable
        List<Order.Item> released,

        @Schema(description = "The items because of which it was rejected") @Nullable
        List<Problem> problems,

        @Nullable String traceId,

        @Schema(hidden = true) @JsonProperty(access = JsonProperty.Access.WRITE_ONLY) @Nullable
        String fingerprint) {
    private static final String PENDING = "PENDING";

    public static OutcomeResponse pending(Command command, String traceId) {
        return new OutcomeResponse(
                command.commandId(), command.cartId(), null, PENDING, null, null, null, null, null, traceId, null);
    }

    public boolean known() {
        return !status.equals(PENDING);
    }

    /** The JSON of a known outcome always has a {@code reason} field, even when it is null. */
    @JsonAnyGetter
    @Schema(hidden = true)
    Map<String, JsonNode> noReason() {
        return known() && reason == null ? Map.of("reason", NullNode.getInstance()) : Map.of();
    }

    @JsonIgnore
    boolean isFinal() {
        return has(Status.APPLIED) || has(Status.REJECTED) || has(Status.DISCARDED);
    }

    public boolean has(Status wanted) {
        return status.equals(wanted.name());
    }

    /** Whether another command took this one's id first. */
    public boolean belongsToOtherThan(Command command) {
        return fingerprint != null
                && !CommandType.DISCARD.name().equals(type)
                && !fingerprint.equals(command.fingerprint());
    }
}
