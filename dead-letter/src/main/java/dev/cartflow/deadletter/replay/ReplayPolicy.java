package dev.cartflow.deadletter.replay;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.EventCodec;
import dev.cartflow.deadletter.EnvironmentScope;
import dev.cartflow.deadletter.forms.Forms;
import dev.cartflow.deadletter.letters.Letter;
import dev.cartflow.messaging.TopicSettings;
import dev.cartflow.web.ApiException;
import dev.cartflow.web.Caller;
import java.util.stream.Stream;
import org.apache.kafka.common.internals.Topic;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.Environment;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;

/** Decides whether a dead letter may be replayed, and which edits the caller may make. */
@Component
class ReplayPolicy {
    private static final String BACK_END_PREFIX = "backend:";

    private final TopicSettings topics;
    private final EnvironmentScope scope;
    private final Forms forms;
    private final String stockTopic;

    ReplayPolicy(TopicSettings topics, EnvironmentScope scope, Forms forms, Environment settings) {
        this.forms = forms;
        this.stockTopic = settings.getProperty("cartflow.inventory.stock-topic", topics.events() + ".stock");
        this.scope = scope;
        this.topics = topics;
    }

    /** Whether Cartflow's consumers read this topic. */
    boolean isPipeline(String topic) {
        return topic.equals(topics.commands()) || topic.equals(topics.events());
    }

    /** Why a dead letter cannot be replayed, or null if it can. */
    @Nullable
    String refusal(QueuedReplay letter) {
        String deadLetterTopic = letter.deadLetterTopic();
        String topic = letter.topic();
        if (letter.partial()) {
            return "The dead letter is truncated. Edit it, or send the original record again";
        }
        if (letter.key() == null
                && letter.value() == null
                && forms.read(letter.headers(), null).mayLoseRecord()) {
            return "The framework wrote this dead letter without its record. Edit it, or send the record at its position again";
        }
        if (topic.equals(deadLetterTopic)) {
            return "The dead letter does not name its source, and neither does the topic name " + deadLetterTopic
                    + ". Name the topic in the replay";
        }
        if (scope.leadsOutside(deadLetterTopic, topic)) {
            return "The dead letter names " + topic + " as its source, which does not start with cartflow.group-prefix";
        }
        // Whoever can write to any dead-letter topic could otherwise act on any cart.
        return isCartflows(topic)
                        && !(isPipeline(topic) && deadLetterTopic.equals(TopicSettings.deadLetterTopic(topic)))
                ? "A dead letter from another application's topic cannot be replayed to " + topic
                : null;
    }

    private boolean isCartflows(String topic) {
        return isPipeline(topic.replaceFirst("-dlt$", ""))
                || topic.equals(topics.receipts())
                || topic.equals(stockTopic);
    }

    /** Checks a topic that an operator has named for a replay. */
    void checkNamedTopic(String topic) {
        if (!Topic.isValid(topic) || topic.startsWith("_")) {
            throw ApiException.invalid("topic", "topic must be the name of an application's Kafka topic");
        }
        // With a prefix, it is probably another environment's.
        if (isCartflows(topic)
                || Stream.of(topics.commands(), topics.events(), stockTopic).anyMatch(topic::endsWith)) {
            throw ApiException.invalid("topic", topic + " is one of Cartflow's own topics, which a replay cannot name");
        }
        if (scope.topics().matcher(topic).matches()) {
            throw ApiException.invalid(
                    "topic", topic + " is a dead-letter topic. Name the topic that its records came from");
        }
        if (scope.leadsOutside(topics.commands(), topic)) {
            throw ApiException.invalid("topic", "topic must start with cartflow.group-prefix");
        }
    }

    /** The cart that an edit is about, if it is a command or an event. It is sent under that cart's key. */
    @Nullable
    String cartOf(String topic, byte @Nullable [] edit) {
        try {
            if (topic.equals(topics.commands())) {
                return CommandCodec.decode(edit).cartId();
            }
            return topic.equals(topics.events()) ? EventCodec.decode(edit).cartId() : null;
        } catch (ContractException poison) {
            return null;
        }
    }

    /** An edit can contain any command, so it is limited to what its author could send through the HTTP routes. */
    void checkEdit(Letter letter, byte[] edit) {
        if (cartOf(letter.topic(), edit) == null) {
            return;
        }
        Command command = letter.topic().equals(topics.commands()) ? CommandCodec.decode(edit) : null;
        if (command != null && !command.type().fromShopper() && command.type() != CommandType.UNKNOWN) {
            throw ApiException.invalid(
                    "value", command.type() + " is one of Cartflow's own commands, which an edit cannot send");
        }
        if (Caller.reachesEveryCart()) {
            return;
        }
        if (command == null || letter.cartId() == null || !operatorMayMake(command)) {
            throw forbidden("This edit acts on a cart");
        }
        if (command.commandId().startsWith(BACK_END_PREFIX)) {
            throw forbidden("This edit uses a commandId that starts with " + BACK_END_PREFIX);
        }
    }

    /** An operator may repair a blocked cart's own lines, but may not touch a paid order or another cart. */
    private static boolean operatorMayMake(Command command) {
        return switch (command.type()) {
            case ADD_ITEM, ADD_ITEMS, SET_QUANTITY, REMOVE_ITEM, CLEAR_CART -> true;
            case CHECKOUT -> command.action() instanceof Action.PendingCheckout;
            case CONFIRM_ORDER, CANCEL_ORDER, CANCEL_LINES, MERGE_CART, UNKNOWN -> false;
            case EXPIRE_HOLDS, EXPIRE_ORDER, PRUNE_CART, REPUBLISH_CART, DISCARD -> false;
        };
    }

    private static ApiException forbidden(String what) {
        return new ApiException(HttpStatus.FORBIDDEN, "FORBIDDEN", what + ", which needs the scope cartflow.carts too");
    }
}
