package dev.cartflow.session.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.web.ApiException;
import dev.cartflow.web.EventStream;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.context.SmartLifecycle;
import org.springframework.http.HttpStatus;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import org.springframework.stereotype.Component;

/**
 * The streams that this instance holds. A stream that stays open has missed nothing, so all of them end whenever other
 * instances cannot be heard. Their readers then ask by request.
 */
@Component
public class OutcomeStreams implements SmartLifecycle {
    private static final int MAX_STREAMS = 500;
    private static final int MAX_QUEUED_BYTES = 2 * 1024 * 1024;
    private static final long HEARTBEAT_SECONDS = 1;

    private final Map<String, EventStream> byAddress = new ConcurrentHashMap<>();
    private boolean hearsOthers;
    private volatile @Nullable ScheduledExecutorService heartbeats;

    OutcomeStreams(MeterRegistry meters) {
        Gauge.builder("cartflow.outcome.streams", byAddress, Map::size)
                .description("Open streams of outcomes, one for each cart-producer")
                .register(meters);
    }

    synchronized void open(String address, HttpServletRequest request, HttpServletResponse response)
            throws IOException {
        if (!hearsOthers || !isRunning()) {
            throw new ApiException(HttpStatus.SERVICE_UNAVAILABLE, "UNAVAILABLE", "Redis is not connected");
        }
        if (byAddress.size() >= MAX_STREAMS) {
            throw new ApiException(
                    HttpStatus.SERVICE_UNAVAILABLE, "BULKHEAD_FULL", "At most " + MAX_STREAMS + " streams can be open");
        }
        if (byAddress.containsKey(address)) {
            throw ApiException.invalid(StreamController.KEY_HEADER, "A stream with this key is open already");
        }
        EventStream stream = EventStream.open(request, response, MAX_QUEUED_BYTES);
        byAddress.put(address, stream);
        stream.onEnd(() -> byAddress.remove(address));
        stream.send("ready", "{}".getBytes(UTF_8));
    }

    /** Says whether this instance holds the stream. */
    public boolean send(String address, byte[] outcomes) {
        EventStream stream = byAddress.get(address);
        if (stream != null) {
            stream.send("outcomes", outcomes);
        }
        return stream != null;
    }

    public synchronized void hearsOthers(boolean hears) {
        hearsOthers = hears;
        if (!hears) {
            byAddress.values().forEach(EventStream::close);
        }
    }

    @Override
    public void start() {
        ScheduledExecutorService started =
                Executors.newSingleThreadScheduledExecutor(new CustomizableThreadFactory("heartbeats-"));
        var unused = started.scheduleWithFixedDelay(
                () -> byAddress.values().forEach(EventStream::heartbeat),
                HEARTBEAT_SECONDS,
                HEARTBEAT_SECONDS,
                TimeUnit.SECONDS);
        heartbeats = started;
    }

    @Override
    public synchronized void stop() {
        ScheduledExecutorService running = heartbeats;
        heartbeats = null;
        if (running != null) {
            running.shutdownNow();
        }
        byAddress.values().forEach(EventStream::close);
    }

    @Override
    public boolean isRunning() {
        return heartbeats != null;
    }

    /** After the consumer has drained, and before the web server would wait for the streams to end. */
    @Override
    public int getPhase() {
        return SmartLifecycle.DEFAULT_PHASE - 1;
    }
}
