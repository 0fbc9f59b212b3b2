package dev.cartflow.inventory.commands;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.EventCodec;
import dev.cartflow.contracts.Status;
import dev.cartflow.inventory.batch.BatchTooLarge;
import dev.cartflow.inventory.parking.Drain;
import dev.cartflow.inventory.parking.ParkedQueue;
import dev.cartflow.messaging.Delivery;
import dev.cartflow.messaging.Effects;
import dev.cartflow.messaging.Failure;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** What a batch has to say. It is kept apart until the commit, since a transaction may run more than once. */
final class Replies {
    private final String eventsTopic;
    private final List<Consumer<Effects>> replies = new ArrayList<>();
    private final Map<ParkedQueue, Delivery<Command>> queues = new LinkedHashMap<>();
    final Map<Status, Integer> byStatus = new EnumMap<>(Status.class);
    int duplicates;
    int passedOver;
    private long bytes;

    Replies(String eventsTopic) {
        this.eventsTopic = eventsTopic;
    }

    /** Publishes a new event, and returns its bytes. */
    byte[] publish(Delivery<Command> cause, CartEvent event) {
        byte[] json = EventCodec.encode(event);
        bytes += json.length;
        BatchTooLarge.unless(bytes <= BatchTooLarge.EVENT_BYTES);
        if (!event.type().isUpkeep()) {
            byStatus.merge(event.status(), 1, Integer::sum);
        }
        send(cause, json);
        return json;
    }

    void repeat(Delivery<Command> cause, byte[] event) {
        duplicates++;
        send(cause, event);
    }

    private void send(Delivery<Command> cause, byte[] event) {
        replies.add(effects -> {
            effects.publish(cause, eventsTopic, cause.value().cartId().getBytes(UTF_8), event);
            if (cause.isReplay()) {
                effects.outcome(cause, EventCodec.encode(Events.withoutLines(EventCodec.decode(event))));
            }
        });
    }

    void passOver(Delivery<Command> delivery) {
        passedOver++;
        replies.add(effects -> effects.passOver(delivery));
    }

    void deadLetter(Delivery<Command> delivery, Failure failure) {
        replies.add(effects -> effects.deadLetter(delivery, failure));
    }

    void note(Delivery<Command> delivery, String spanName) {
        replies.add(effects -> effects.note(delivery, spanName));
    }

    void touched(ParkedQueue queue, Delivery<Command> cause) {
        queues.put(queue, cause);
    }

    void addTo(Effects effects, Drain drain) {
        replies.forEach(reply -> reply.accept(effects));
        queues.forEach((queue, cause) -> {
            if (queue.needsFollowUp()) {
                effects.followUp(cause, () -> drain.next(queue));
            }
        });
    }
}
