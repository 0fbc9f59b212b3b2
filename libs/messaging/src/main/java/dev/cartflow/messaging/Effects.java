package dev.cartflow.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.opentelemetry.context.Context;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/** The records that a batch publishes. They are sent in order, and acknowledged before its offsets are committed. */
public final class Effects {
    /** Each wave costs a round trip, so the rest of a longer {@link #orderAfter} chain shares the last wave. */
    private static final int LAST_WAVE = 32;

    /** @deprecated Only the engine needs this. */
    @Deprecated
    public sealed interface Output {}

    /** @deprecated Only the engine needs this. */
    @Deprecated
    public record Message(Delivery<?> cause, ProducerRecord<byte[], byte[]> record) implements Output {}

    /** @deprecated Only the engine needs this. */
    @Deprecated
    public record Letter(
            Delivery<?> delivery, Failure failure, @Nullable Blocked blocks) implements Output {}

    /** @deprecated Only the engine needs this. */
    @Deprecated
    public record ParkedCount(Delivery<?> cause, String errorId, long count) implements Output {}

    /** @deprecated Only the engine needs this. */
    @Deprecated
    public record Note(Delivery<?> delivery, String spanName) implements Output {}

    /** @deprecated Only the engine needs this. */
    @Deprecated
    public record FollowUp(Delivery<?> cause, Callable<List<ConsumerRecord<byte[], byte[]>>> task) {}

    private final List<Output> outputs = new ArrayList<>();
    private final List<FollowUp> followUps = new ArrayList<>();
    private final List<Runnable> listeners = new ArrayList<>();
    private final Map<Delivery<?>, byte[]> outcomes = new HashMap<>();
    private final Map<ByteBuffer, Integer> waveOfKey = new HashMap<>();
    private final IdentityHashMap<Output, Integer> laterWaves = new IdentityHashMap<>();
    private final Set<Delivery<?>> passedOver = new HashSet<>();
    private final BatchProgress progress;

    public Effects() {
        this(new BatchProgress(Context::makeCurrent));
    }

    public Effects(BatchProgress progress) {
        this.progress = progress;
    }

    public BatchProgress progress() {
        return progress;
    }

    public void publish(Delivery<?> cause, String topic, byte[] key, byte[] value) {
        publish(cause, new ProducerRecord<>(topic, key, value), cause.replyTo());
    }

    /** Publishes a record that has headers of its own. */
    public void publish(Delivery<?> cause, ProducerRecord<byte[], byte[]> record) {
        publish(cause, record, cause.replyTo());
    }

    /** Publishes a message without the reply-to header, so it does not go to whoever waits for {@code cause}. */
    public void publishAside(Delivery<?> cause, String topic, byte[] key, byte[] value) {
        publish(cause, new ProducerRecord<>(topic, key, value), null);
    }

    private void publish(Delivery<?> cause, ProducerRecord<byte[], byte[]> record, byte @Nullable [] replyTo) {
        record.headers()
                .add(
                        Delivery.ORIGIN_HEADER,
                        Long.toString(cause.originTimestamp()).getBytes(UTF_8));
        if (replyTo != null) {
            record.headers().add(Delivery.REPLY_TO_HEADER, replyTo);
        }
        Message message = new Message(cause, record);
        outputs.add(message);
        Integer wave =
                waveOfKey.isEmpty() || record.key() == null ? null : waveOfKey.get(ByteBuffer.wrap(record.key()));
        if (wave != null) {
            laterWaves.put(message, wave);
        }
    }

    /**
     * Sends later messages under {@code key} only after Kafka has acknowledged those published so far under {@code
     * earlier}. Kafka keeps no order across partitions, so a crash could otherwise lose just the earlier ones.
     */
    public void orderAfter(byte[] key, byte[] earlier) {
        int wave = Math.min(LAST_WAVE, waveOfKey.getOrDefault(ByteBuffer.wrap(earlier), 0) + 1);
        waveOfKey.merge(ByteBuffer.wrap(key), wave, Math::max);
    }

    /**
     * A wave is sent once the previous one is acknowledged. Without {@link #orderAfter}, there is only wave 0.
     *
     * @deprecated Only the engine needs this.
     */
    @Deprecated
    public int waveOf(Output output) {
        return laterWaves.isEmpty() ? 0 : laterWaves.getOrDefault(output, 0);
    }

    public void deadLetter(Delivery<?> delivery, Failure failure) {
        outputs.add(new Letter(delivery, failure, null));
    }

    /** For a handler that parks the key's later records until this dead letter is replayed or discarded. */
    public void deadLetter(Delivery<?> delivery, Failure failure, Blocked blocks) {
        outputs.add(new Letter(delivery, failure, blocks));
    }

    /** Tells the dead-letter service how many records are parked behind the dead letter {@code errorId}. */
    public void parked(Delivery<?> cause, String errorId, long count) {
        outputs.add(new ParkedCount(cause, errorId, count));
    }

    /** Marks a record as skipped. If it is a replay, it gets no receipt. */
    public void passOver(Delivery<?> delivery) {
        passedOver.add(delivery);
    }

    /** Sets the outcome, as JSON, that this replay's receipt carries. */
    public void outcome(Delivery<?> replay, byte[] json) {
        outcomes.put(replay, json);
    }

    /** Adds a span to the record's trace, even if that trace is not sampled. */
    public void note(Delivery<?> delivery, String spanName) {
        outputs.add(new Note(delivery, spanName));
    }

    /**
     * Runs {@code task} once Kafka has acknowledged this batch, and consumes the records that it returns. The offset of
     * {@code cause} is committed only after those, so after a crash {@code cause} is redelivered and can ask again.
     */
    public void followUp(Delivery<?> cause, Callable<List<ConsumerRecord<byte[], byte[]>>> task) {
        followUps.add(new FollowUp(cause, task));
    }

    /** Runs {@code listener} once Kafka has acknowledged this batch. It runs on the sender's thread, so it must not block or throw. */
    public void whenAcknowledged(Runnable listener) {
        listeners.add(listener);
    }

    /** @deprecated Only the engine needs this. */
    @Deprecated
    public void acknowledged() {
        listeners.forEach(Runnable::run);
    }

    /** @deprecated Only the engine needs this. */
    @Deprecated
    public List<Output> outputs() {
        return Collections.unmodifiableList(outputs);
    }

    /** @deprecated Only the engine needs this. */
    @Deprecated
    public List<FollowUp> followUps() {
        return Collections.unmodifiableList(followUps);
    }

    /** @deprecated Only the engine needs this. */
    @Deprecated
    public byte @Nullable [] outcomeOf(Delivery<?> replay) {
        return outcomes.get(replay);
    }

    /** @deprecated Only the engine needs this. */
    @Deprecated
    public boolean isPassedOver(Delivery<?> delivery) {
        return passedOver.contains(delivery);
    }
}
