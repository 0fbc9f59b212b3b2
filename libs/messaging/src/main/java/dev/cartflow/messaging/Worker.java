package dev.cartflow.messaging;

import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.QueryTimeoutException;

/**
 * Feeds batches to the handler, in order. A batch that faults is halved until the record at fault is alone; that
 * record then waits as a suspect while the others flow.
 */
final class Worker<T> {
    private static final long IDLE_MILLIS = 200;

    /** So many follow-ups may run in a row while records wait. */
    private static final int FOLLOW_UP_RUN = 100;

    private final BatchHandler<T> handler;
    private final Decoder<T> decoder;
    private final Guard guard;
    private final boolean deadLetters;
    private final int maxBatch;
    private final long maxBatchBytes;
    private final Backlog<T> backlog;
    private final Sender<T> sender;
    private final Attempts attempts;
    private final Suspects<T> suspects;
    private final @Nullable Checkpointer checkpointer;
    private final Deque<Delivery<T>> pending = new ArrayDeque<>();
    private final Deque<Effects.FollowUp> followUps = new ArrayDeque<>();

    /** Follow-up records that wait here, by position. Several batches may ask for the same ones. */
    private final Map<String, Delivery<T>> waitingFollowUps = new HashMap<>();

    private long waitingFollowUpBytes;
    private int followUpsInARow;
    private int batchLimit;

    Worker(Lane.Parts<T> parts, Leases leases, Backlog<T> backlog, Sender<T> sender) {
        this.handler = parts.handler();
        this.decoder = parts.decoder();
        this.guard = parts.guard();
        this.deadLetters = parts.subscription().deadLetters();
        this.maxBatch = parts.settings().batchSize();
        this.maxBatchBytes = parts.settings().buffer().toBytes() / Backlog.BATCHES;
        this.backlog = backlog;
        this.sender = sender;
        this.attempts = new Attempts(parts);
        this.suspects = new Suspects<>(handler, parts.retry());
        this.checkpointer = handler.checkpoints()
                .map(store -> new Checkpointer(store, leases, attempts))
                .orElse(null);
        this.batchLimit = maxBatch;
    }

    /** Does one piece of work, or waits a moment for some. */
    void step() throws InterruptedException {
        boolean busy = !pending.isEmpty() || mayFollowUp();
        backlog.take(pending, followUps, busy ? 0 : suspects.millisToNext(IDLE_MILLIS));
        Suspects.Suspect<T> due = suspects.due();
        boolean idle = pending.isEmpty() && !mayFollowUp() && due == null;
        // In an outage the breaker should judge the real work, not a small write that may still succeed.
        if (checkpointer != null
                && (checkpointer.isOwed() || (checkpointer.isDue() && (idle || !attempts.inOutage())))) {
            checkpointer.save();
        } else if (due != null) {
            retry(due);
        } else if (mayFollowUp() && (pending.isEmpty() || followUpsInARow++ < FOLLOW_UP_RUN)) {
            followUp(followUps.element());
        } else if (!pending.isEmpty()) {
            followUpsInARow = 0;
            process(nextBatch());
        } else if (guard.needsProbe()) {
            attempts.upkeep(() -> {
                handler.canary();
                return true;
            });
        }
    }

    /** Follow-ups load about one batch of records at a time, however many of them wait. */
    private boolean mayFollowUp() {
        return !followUps.isEmpty() && waitingFollowUps.size() < maxBatch && waitingFollowUpBytes < maxBatchBytes;
    }

    /** The last step before a stop, which spares the next owner from reading anything again. */
    void finish() throws InterruptedException {
        if (checkpointer != null && !attempts.inOutage()) {
            checkpointer.save();
        }
    }

    private List<Delivery<T>> nextBatch() {
        int size = Math.min(batchLimit, guard.maxPermits());
        List<Delivery<T>> batch = new ArrayList<>(Math.min(size, pending.size()));
        long bytes = 0;
        while (batch.size() < size && bytes < maxBatchBytes && !pending.isEmpty()) {
            Delivery<T> delivery = pending.remove();
            if (delivery.segment.isEnded()) {
                drop(delivery);
            } else if (!suspects.holdBack(delivery)) {
                batch.add(delivery);
                bytes += delivery.bytes;
            }
        }
        return batch;
    }

    private void process(List<Delivery<T>> batch) throws InterruptedException {
        List<Delivery<T>> valid =
                batch.stream().filter(delivery -> delivery.poison == null).toList();
        if (valid.isEmpty()) {
            submit(batch, new Effects());
            return;
        }
        Instant start = Instant.now();
        Guard.Result<Effects> result = handle(valid);
        if (result instanceof Guard.Done<Effects> done) {
            batchLimit = Math.min(maxBatch, batchLimit * 2);
            submit(batch, done.value());
        } else if (result instanceof Guard.Fault<Effects> fault && batch.size() == 1) {
            blame(suspects.add(batch.get(0)), fault.error(), start);
        } else {
            putBack(batch);
            if (result instanceof Guard.Fault
                    || (result instanceof Guard.Outage<Effects> outage && mayBeTooBig(outage.error()))) {
                batchLimit = Math.max(1, batch.size() / 2);
            }
        }
    }

    private static boolean mayBeTooBig(Throwable error) {
        return error instanceof TimeoutException
                || error instanceof QueryTimeoutException
                || error instanceof OutOfMemoryError;
    }

    private Guard.Result<Effects> handle(List<Delivery<T>> batch) throws InterruptedException {
        return attempts.call(batch, deadLetters, () -> {
            Effects effects = new Effects();
            handler.handle(batch, effects);
            return effects;
        });
    }

    private void retry(Suspects.Suspect<T> suspect) throws InterruptedException {
        List<Delivery<T>> alone = List.of(suspect.delivery);
        if (suspect.delivery.segment.isEnded()) {
            putBack(suspects.remove(suspect));
            drop(suspect.delivery);
            return;
        }
        Instant start = Instant.now();
        Failure verdict = suspect.verdict;
        Guard.Result<Effects> result = verdict == null
                ? handle(alone)
                : attempts.call(alone, false, () -> {
                    Effects effects = new Effects();
                    handler.giveUp(suspect.delivery, verdict, effects);
                    return effects;
                });
        if (result instanceof Guard.Done<Effects> done) {
            if (verdict == null) {
                suspect.retry.onComplete();
            }
            putBack(suspects.remove(suspect));
            submit(alone, done.value());
        } else if (result instanceof Guard.Fault<Effects> fault) {
            blame(suspect, fault.error(), start);
        }
    }

    private void blame(Suspects.Suspect<T> suspect, Throwable error, Instant start) {
        suspect.failed(error);
        attempts.traceFault(suspect.delivery, suspect.attempts, error, start);
    }

    private void followUp(Effects.FollowUp followUp) throws InterruptedException {
        Lease.Segment segment = followUp.cause().segment;
        List<ConsumerRecord<byte[], byte[]>> records = segment.isEnded() ? List.of() : attempts.upkeep(followUp.task());
        if (records != null) {
            List<Delivery<T>> deliveries = new ArrayList<>();
            for (ConsumerRecord<byte[], byte[]> record : records) {
                Delivery<T> waiting = waitingFollowUps.get(Delivery.position(record));
                if (waiting == null || waiting.segment.isEnded()) {
                    Delivery<T> delivery = decoder.decode(record, segment, true, false);
                    waitingFollowUps.put(delivery.position(), delivery);
                    waitingFollowUpBytes += delivery.bytes;
                    segment.retain();
                    deliveries.add(delivery);
                }
            }
            backlog.add(deliveries);
            backlog.finish(followUps.remove());
        }
    }

    private void submit(List<Delivery<T>> batch, Effects effects) throws InterruptedException {
        batch.forEach(this::forget);
        sender.submit(batch, effects);
    }

    private void drop(Delivery<T> delivery) {
        forget(delivery);
        backlog.finish(List.of(delivery));
    }

    private void forget(Delivery<T> delivery) {
        if (delivery.isFollowUp()) {
            waitingFollowUps.remove(delivery.position(), delivery);
            waitingFollowUpBytes -= delivery.bytes;
        }
    }

    private void putBack(List<Delivery<T>> deliveries) {
        for (int i = deliveries.size() - 1; i >= 0; i--) {
            pending.addFirst(deliveries.get(i));
        }
    }
}
