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

    private final int maxRecords;
    private final long maxBytes;
    private final List<Delivery<T>> arrived = new ArrayList<>();
    private final List<Effects.FollowUp> followUps = new ArrayList<>();
    private int unfinished;
    private long unfinishedBytes;

    Backlog(ConsumerSettings settings) {
        this.maxRecords = BATCHES * settings.batchSize();
        this.maxBytes = settings.buffer().toBytes();
    }

    synchronized void add(List<Delivery<T>> deliveries) {
        for (Delivery<T> delivery : deliveries) {
            unfinished++;
            unfinishedBytes += delivery.bytes;
        }
        arrived.addAll(deliveries);
        notifyAll();
    }

    synchronized void add(Effects.FollowUp followUp) {
        followUp.cause().segment.retain();
        unfinished++;
        followUps.add(followUp);
        notifyAll();
    }

    /** Moves what has arrived to the worker's own queues, waiting for some if there is none. */
    synchronized void take(Collection<Delivery<T>> deliveries, Collection<Effects.FollowUp> tasks, long waitMillis)
            throws InterruptedException {
        await(() -> !arrived.isEmpty() || !followUps.isEmpty(), waitMillis);
        deliveries.addAll(arrived);
        arrived.clear();
        tasks.addAll(followUps);
        followUps.clear();
    }

    /** For deliveries that are done, and for those whose lease has ended. */
    void finish(List<Delivery<T>> deliveries) {
        long bytes = 0;
        for (Delivery<T> delivery : deliveries) {
            delivery.span().end();
            delivery.segment.release();
            bytes += delivery.bytes;
        }
        subtract(deliveries.size(), bytes);
    }

    void finish(Effects.FollowUp followUp) {
        followUp.cause().segment.release();
        subtract(1, 0);
    }

    private synchronized void subtract(int records, long bytes) {
        unfinished -= records;
        unfinishedBytes -= bytes;
        notifyAll();
    }

    synchronized boolean hasRoom() {
        return unfinished < maxRecords && unfinishedBytes < maxBytes;
    }

    synchronized long freeBytes() {
        return maxBytes - unfinishedBytes;
    }

    synchronized boolean isEmpty() {
        return unfinished == 0;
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
