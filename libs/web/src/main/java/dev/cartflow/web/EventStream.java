package dev.cartflow.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;

/** An answer of server-sent events. It holds no thread, any thread may send, and sending never blocks. */
public final class EventStream {
    private static final byte[] HEARTBEAT = ":\n\n".getBytes(UTF_8);

    private final AsyncContext async;
    private final ServletOutputStream out;
    private final int maxQueuedBytes;
    private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
    private final Queue<byte[]> queue = new ArrayDeque<>();
    private int queuedBytes;
    private boolean writable;
    private boolean unflushed;
    private boolean closed;

    private EventStream(AsyncContext async, ServletOutputStream out, int maxQueuedBytes) {
        this.async = async;
        this.out = out;
        this.maxQueuedBytes = maxQueuedBytes;
    }

    /**
     * Turns the answer into a stream. The controller method then returns nothing.
     *
     * @param maxQueuedBytes a client that falls further behind is dropped
     */
    public static EventStream open(HttpServletRequest request, HttpServletResponse response, int maxQueuedBytes)
            throws IOException {
        response.setContentType(MediaType.TEXT_EVENT_STREAM_VALUE);
        response.setHeader(HttpHeaders.CACHE_CONTROL, "no-store");
        // Asks nginx and its like to pass each event on at once.
        response.setHeader("X-Accel-Buffering", "no");
        // Commits the headers here, since access control adds its own when they are first written.
        response.flushBuffer();
        AsyncContext async = request.startAsync();
        async.setTimeout(0);
        EventStream stream = new EventStream(async, async.getResponse().getOutputStream(), maxQueuedBytes);
        Callbacks callbacks = stream.new Callbacks();
        async.addListener(callbacks);
        stream.out.setWriteListener(callbacks);
        return stream;
    }

    /** Runs {@code action} once the stream has ended, for whatever reason. */
    public void onEnd(Runnable action) {
        var unused = ended.thenRun(action);
    }

    /** Sends one event, whose {@code json} has no line break. */
    public void send(String name, byte[] json) {
        byte[] head = ("event:" + name + "\ndata:").getBytes(UTF_8);
        send(ByteBuffer.allocate(head.length + json.length + 2)
                .put(head)
                .put(json)
                .put((byte) '\n')
                .put((byte) '\n')
                .array());
    }

    /** Shows the client that the stream lives, and finds out if the client has gone. */
    public void heartbeat() {
        send(HEARTBEAT);
    }

    private void send(byte[] bytes) {
        boolean healthy;
        synchronized (this) {
            healthy = !closed && queuedBytes <= maxQueuedBytes;
            if (healthy) {
                queue.add(bytes);
                queuedBytes += bytes.length;
                healthy = drain();
            }
        }
        if (!healthy) {
            close();
        }
    }

    /** Writes as much as the socket takes, and says whether the client is still there. */
    private synchronized boolean drain() {
        try {
            while (writable && !closed && (unflushed || !queue.isEmpty()) && out.isReady()) {
                byte[] next = queue.poll();
                unflushed = next != null;
                if (next == null) {
                    out.flush();
                } else {
                    queuedBytes -= next.length;
                    out.write(next);
                }
            }
            return true;
        } catch (IOException | IllegalStateException gone) {
            return false;
        }
    }

    public void close() {
        synchronized (this) {
            if (closed) {
                return;
            }
            closed = true;
            queue.clear();
        }
        try {
            async.complete();
        } catch (IllegalStateException endedByTomcat) {
            // After an error on the socket, Tomcat ends the request itself.
        }
        ended.complete(true);
    }

    private final class Callbacks implements WriteListener, AsyncListener {
        @Override
        public void onWritePossible() {
            synchronized (EventStream.this) {
                writable = true;
            }
            if (!drain()) {
                close();
            }
        }

        @Override
        public void onError(Throwable error) {
            close();
        }

        @Override
        public void onError(AsyncEvent event) {
            close();
        }

        @Override
        public void onTimeout(AsyncEvent event) {
            close();
        }

        @Override
        public void onComplete(AsyncEvent event) {
            close();
        }

        @Override
        public void onStartAsync(AsyncEvent event) {}
    }
}
