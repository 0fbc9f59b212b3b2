package dev.cartflow.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;

/** What must reach Kafka before the offsets of a batch are committed. It is sent in order, until acknowledged. */
public final class Effects {
    sealed interface Outgoing {}

    record Message(Delivery<?> cause, ProducerRecord<byte[], byte[]> record) implements Outgoing {}

    record Letter(Delivery<?> delivery, Failure failure) implements Outgoing {}

    record FollowUp(Delivery<?> cause, Callable<List<ConsumerRecord<byte[], byte[]>>> task) {}

    record Note(Delivery<?> delivery, String spanName) {}

    final List<Outgoing> outgoing = new ArrayList<>();
    final List<FollowUp> followUps = new ArrayList<>();
    final List<Note> notes = new ArrayList<>();
    final Map<Delivery<?>, byte[]> outcomes = new HashMap<>();

    final Set<Delivery<?>> passedOver = new HashSet<>();

    Effects() {}

    public void publish(Delivery<?> cause, String topic, byte[] key, byte[] value) {
        ProducerRecord<byte[], byte[]> record = new ProducerRecord<>(topic, key, value);
        record.headers()
                .add(
                        Delivery.ORIGIN_HEADER,
                        Long.toString(cause.originTimestamp()).getBytes(UTF_8));
        byte[] replyTo = cause.replyTo();
        if (replyTo != null) {
            record.headers().add(Delivery.REPLY_TO_HEADER, replyTo);
        }
        outgoing.add(new Message(cause, record));
    }

    public void deadLetter(Delivery<?> delivery, Failure failure) {
        outgoing.add(new Letter(delivery, failure));
    }

    /** Says that nothing was done about a record. If it is a replay, it gets no receipt. */
    public void passOver(Delivery<?> delivery) {
        passedOver.add(delivery);
    }

    /** Gives the JSON that the receipt of a replay shows. */
    public void outcome(Delivery<?> replay, byte[] json) {
        outcomes.put(replay, json);
    }

    /** Adds a span to the record's trace, even if that trace is not sampled. */
    public void note(Delivery<?> delivery, String spanName) {
        notes.add(new Note(delivery, spanName));
    }

    /**
     * Runs {@code task} once this batch is acknowledged, and consumes the records that it returns. The offset of
     * {@code cause} is committed only after those, so a crash brings {@code cause} back to ask again.
     */
    public void followUp(Delivery<?> cause, Callable<List<ConsumerRecord<byte[], byte[]>>> task) {
        followUps.add(new FollowUp(cause, task));
    }
}
