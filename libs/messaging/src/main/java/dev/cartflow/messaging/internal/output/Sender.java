package dev.cartflow.messaging.internal.output;

import static java.util.Objects.requireNonNullElse;

import dev.cartflow.messaging.Effects;
import dev.cartflow.messaging.Publisher;
import dev.cartflow.messaging.internal.backlog.Backlog;
import dev.cartflow.messaging.internal.backlog.Pending;
import dev.cartflow.messaging.internal.health.Progress;
import dev.cartflow.messaging.internal.support.LogText;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.InvalidRecordException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.RecordBatchTooLargeException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;

/**
 * Publishes the effects of batches while the workers do the next ones. A batch is finished, and so can be committed,
 * only when Kafka has acknowledged all of them.
 */
public final class Sender<T> {
    private static final Logger log = LoggerFactory.getLogger(Sender.class);
    private static final long RETRY_MILLIS = 1_000;

    private record Batch<T>(List<Pending<T>> records, Effects effects) {}

    /** Sends records to Kafka, and waits for no response. */
    public interface Transport {
        /** Returns the results in order. It stops after a record that fails at once. */
        List<CompletableFuture<RecordMetadata>> send(List<Outputs.Entry> entries);
    }

    private final BlockingQueue<Batch<T>> queue;
    private final int workers;
    private final AtomicInteger unfinished = new AtomicInteger();
    private final Transport transport;
    private final Outputs outputs;
    private final Backlog<T> backlog;
    private final Progress progress;

    public Sender(int workers, Transport transport, Outputs outputs, Backlog<T> backlog, Progress progress) {
        this.queue = new ArrayBlockingQueue<>(2 * workers);
        this.workers = workers;
        this.transport = transport;
        this.outputs = outputs;
        this.backlog = backlog;
        this.progress = progress;
    }

    public void submit(List<Pending<T>> records, Effects effects) throws InterruptedException {
        Batch<T> batch = new Batch<>(records, effects);
        // A batch with nothing to publish and none ahead of it finishes here, without waking the sending thread.
        if (unfinished.getAndIncrement() == 0 && Outputs.isEmpty(records, effects)) {
            finish(batch);
        } else {
            queue.put(batch);
        }
    }

    /** Publishes up to one batch for each worker together, so that they share the wait for Kafka. */
    public void step() throws InterruptedException {
        List<Batch<T>> batches = new ArrayList<>(List.of(queue.take()));
        queue.drainTo(batches, workers - 1);
        List<Outputs.Entry> wave = new ArrayList<>();
        for (Batch<T> batch : batches) {
            Iterator<List<Outputs.Entry>> waves =
                    outputs.waves(batch.records(), batch.effects()).iterator();
            wave.addAll(waves.next());
            while (waves.hasNext()) {
                publish(wave);
                wave = new ArrayList<>(waves.next());
            }
        }
        publish(wave);
        batches.forEach(this::finish);
    }

    private void publish(List<Outputs.Entry> wave) throws InterruptedException {
        List<Outputs.Entry> unsent = wave;
        while (!unsent.isEmpty()) {
            unsent = send(unsent);
        }
    }

    /** Whether Kafka has acknowledged every batch that was submitted. */
    public boolean isIdle() {
        return unfinished.get() == 0;
    }

    private void finish(Batch<T> batch) {
        batch.effects().acknowledged();
        progress.finished(batch.records().size());
        backlog.finish(batch.records(), batch.effects());
        unfinished.decrementAndGet();
    }

    /** Returns the entries that Kafka has not acknowledged, in their order. */
    private List<Outputs.Entry> send(List<Outputs.Entry> entries) throws InterruptedException {
        List<CompletableFuture<RecordMetadata>> results = transport.send(entries);
        List<Outputs.Entry> unsent = new ArrayList<>();
        String trouble = null;
        for (int i = 0; i < results.size(); i++) {
            try {
                results.get(i).get();
            } catch (ExecutionException e) {
                Outputs.Entry entry = entries.get(i);
                Throwable cause = NestedExceptionUtils.getMostSpecificCause(e);
                // The third is how a compacted topic rejects a record with no key.
                boolean neverAccepted = cause instanceof RecordTooLargeException
                        || cause instanceof RecordBatchTooLargeException
                        || cause instanceof InvalidRecordException;
                Outputs.Entry smaller = neverAccepted ? entry.smaller().apply(cause) : null;
                if (smaller == null && trouble == null) {
                    trouble = "Could not publish to " + entry.record().topic() + "; trying again: "
                            + (cause instanceof AuthorizationException
                                    ? Publisher.missingRight(entry.record().topic())
                                    : LogText.rootCause(e));
                }
                unsent.add(requireNonNullElse(smaller, entry));
            }
        }
        unsent.addAll(entries.subList(results.size(), entries.size()));
        if (trouble != null) {
            log.warn("{}", trouble);
            progress.trouble(trouble);
            Thread.sleep(RETRY_MILLIS);
        }
        return unsent;
    }
}
