package dev.cartflow.deadletter.intake;

import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.Ids;
import dev.cartflow.messaging.TopicSettings;
import org.jspecify.annotations.Nullable;

/**
 * The cart that a failed record is about.
 *
 * @param blocks whether the cart's later commands are parked behind it
 */
record CartLink(@Nullable String cartId, @Nullable String commandId, boolean blocks) {
    static final CartLink NONE = new CartLink(null, null, false);

    static CartLink of(TopicSettings topics, String topic, @Nullable String reason, byte @Nullable [] value) {
        try {
            if (topic.equals(topics.commands())
                    && ("PROCESSING_FAILED".equals(reason) || "UNSUPPORTED_VERSION".equals(reason))) {
                Command command = CommandCodec.decode(value);
                return new CartLink(
                        command.cartId(), command.commandId(), !command.type().isUpkeep());
            }
            String cartId = topic.equals(topics.events()) ? CommandCodec.peek(value, "cartId") : null;
            return cartId == null ? NONE : new CartLink(Ids.cartId(cartId), null, false);
        } catch (ContractException unreadable) {
            return NONE;
        }
    }
}
