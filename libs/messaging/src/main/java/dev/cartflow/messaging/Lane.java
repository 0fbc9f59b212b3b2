package dev.cartflow.messaging;

import io.github.resilience4j.retry.Retry;
import java.time.Duration;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One Kafka consumer and its three threads: {@link Poller}, {@link Worker} and {@link Sender}. */
final class Lane<T> {
    private static final Logger log = LoggerFactory.getLogger(Lane.class);
    private static final long JOIN_MILLIS = 2_000;

    /** What the lanes of a consumer share. */
    record Parts<T>(
            Subscription subscription,
            ConsumerSettings settings,
            BatchHandler<T> handler,
            Decoder<T> decoder,
            Guard guard,
            Retry retry,
            Outbox outbox,
            Publishers publishers,
            Tracing tracing,
            ConsumerMetrics metrics,
            Progress progress) {}

    private interface Loop {
        void run() throws InterruptedException;
    }

    final Leases leases = new Leases();
    final Poller<T> poller;
    private final Backlog<T> backlog;
    private final Guard guard;
    private final Thread working;
    private final Thread sending;
    private volatile boolean stopping;
    private volatile boolean broken;

    Lane(Parts<T> parts, String name, Map<String, Object> config, Topics topics) {
        this.backlog = new Backlog<>(parts.settings());
        this.guard = parts.guard();
        this.poller = new Poller<>(parts, name, config, leases, backlog);
        Sender<T> sender = new Sender<>(parts, backlog);
        Worker<T> worker = new Worker<>(parts, leases, backlog, sender);
        this.working = thread(name + "-worker", () -> {
            topics.awaitCreated();
            Await.retry("Kafka", poller::start);
            while (!stopping) {
                worker.step();
            }
            worker.finish();
        });
        this.sending = thread(name + "-sender", () -> {
            while (true) {
                sender.step();
            }
        });
    }

    private Thread thread(String name, Loop loop) {
        Thread thread = new Thread(
                () -> {
                    try {
                        loop.run();
                    } catch (InterruptedException stopped) {
                        Thread.currentThread().interrupt();
                    } catch (RuntimeException | Error e) {
                        // What it held stays uncommitted, so a new instance can take over with nothing lost.
                        broken = true;
                        log.error("{} has died", name, e);
                    }
                },
                name);
        thread.setDaemon(true);
        return thread;
    }

    void start() {
        working.start();
        sending.start();
    }

    boolean isBroken() {
        return broken || poller.hasDied();
    }

    /** Finishes what was read, unless the store is down or the time runs out, and commits what is done. */
    void stop(Duration drainTimeout) throws InterruptedException {
        try {
            poller.stopReading();
            backlog.await(() -> backlog.isEmpty() || guard.isOpen(), drainTimeout.toMillis());
            stopping = true;
            working.join(JOIN_MILLIS);
        } finally {
            working.interrupt();
            sending.interrupt();
            poller.stop();
        }
    }
}
