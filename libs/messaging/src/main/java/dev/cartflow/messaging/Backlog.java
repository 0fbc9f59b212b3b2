package dev.cartflow.messaging;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** Hands work to the worker, and counts what is read but not finished, so that memory stays bounded. */
final class Backlog<T> {
    /** One batch being read, one being worked on and one being published. */
    static final int BATCHES = 3;

    /** A follow-up that waits is small, and must not keep other records from being read. */
    private static final int FOLLOW_UPS_PER_RECORD = 10;

    private final int maxRecords;
    private final long maxBytes;
    private int unfinished;
    private long unfinishedBytes;
    private int unfinishedFollowUps;

    /** The worker waits on a lock of its own, so that work which finishes does not wake it. */
    private final Object arrivals = new Object();

    private final List<Delivery<T>> arrived = new ArrayList<>();
    private final List<Effects.FollowUp> followUps = new ArrayList<>();

    Backlog(ConsumerSettings settings) {
        this.maxRecords = BATCHES * settings.batchSize();
        this.maxBytes = settings.buffer().toBytes();
    }

    void add(List<Delivery<T>> deliveries) {
        long bytes = 0;
        for (Delivery<T> delivery : deliveries) {
            bytes += delivery.bytes;
        }
        count(deliveries.size(), bytes, 0);
        synchronized (arrivals) {
            arrived.addAll(deliveries);
        }
    }

    void add(Effects.FollowUp followUp) {
        followUp.cause().segment.retain();
        count(0, 0, 1);
        synchronized (arrivals) {
            followUps.add(followUp);
        }
        wakeWorker();
    }

    /** Call it after all of a poll has been added, so that its partitions make one batch. */
    void wakeWorker() {
        synchronized (arrivals) {
            arrivals.notifyAll();
        }
    }

    /** Moves what has arrived to the worker's own queues, waiting for some if there is none. */
    @SuppressWarnings("WaitNotInLoop") // The worker's own loop comes back.
    void take(Collection<Delivery<T>> deliveries, Collection<Effects.FollowUp> tasks, long waitMillis)
            throws InterruptedException {
        synchronized (arrivals) {
            if (waitMillis > 0 && arrived.isEmpty() && followUps.isEmpty()) {
                arrivals.wait(waitMillis);
            }
            deliveries.addAll(arrived);
            arrived.clear();
            tasks.addAll(followUps);
            followUps.clear();
        }
    }

    /** For deliveries that are done, and for those whose lease has ended. */
    void finish(List<Delivery<T>> deliveries) {
        long bytes = 0;
        for (Delivery<T> delivery : deliveries) {
            delivery.span().end();
            delivery.segment.release();
            bytes += delivery.bytes;
        }
        count(-deliveries.size(), -bytes, 0);
    }

    void finish(Effects.FollowUp followUp) {
        followUp.cause().segment.release();
        count(0, 0, -1);
    }

    private synchronized void count(int records, long bytes, int tasks) {
        unfinishedFollowUps += tasks;
        unfinished += records;
        unfinishedBytes += bytes;
        notifyAll();
    }

    synchronized boolean hasRoom() {
        return unfinished < maxRecords
                && unfinishedBytes < maxBytes
                && unfinishedFollowUps < FOLLOW_UPS_PER_RECORD * maxRecords;
    }

    synchronized long freeBytes() {
        return maxBytes - unfinishedBytes;
    }

    synchronized boolean isEmpty() {
        return unfinished == 0 && unfinishedFollowUps == 0;
    }

    /** Waits for a condition that changes when work arrives or finishes, and says whether it holds. */
    synchronized boolean await(BooleanSupplier condition, long millis) throws InterruptedException {
        long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
        while (!condition.getAsBoolean()) {
            long left = deadline - System.nanoTime();
            if (left <= 0) {
                return false;
            }
            TimeUnit.NANOSECONDS.timedWait(this, left);
        }
        return true;
    }
}
