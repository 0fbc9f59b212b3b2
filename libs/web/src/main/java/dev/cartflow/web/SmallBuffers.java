package dev.cartflow.web;

import org.apache.coyote.http11.Http11NioProtocol;

/**
 * Tomcat's usual protocol, with buffers sized for small answers. Each open connection and each waiting request keeps its
 * buffers, so these decide how many fit in the heap. Tomcat makes it by name, which is why it is public.
 */
public final class SmallBuffers extends Http11NioProtocol {
    private static final int BYTES = 2 * 1024;

    /** So idle connections take at most a quarter of the heap. */
    private static final int HEAP_BYTES_PER_CONNECTION = 24 * 1024;

    public SmallBuffers() {
        setProperty("socket.appReadBufSize", Integer.toString(BYTES));
        setProperty("socket.appWriteBufSize", Integer.toString(BYTES));
        setMaxTrailerSize(BYTES / 2);
    }

    /** Further connections wait in the operating system's queue, where they take no heap. */
    @Override
    public void setMaxConnections(int wanted) {
        super.setMaxConnections((int) Math.min(wanted, Runtime.getRuntime().maxMemory() / HEAP_BYTES_PER_CONNECTION));
    }

    @Override
    public int getDesiredBufferSize() {
        return BYTES;
    }
}
