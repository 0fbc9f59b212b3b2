package dev.cartflow.web;

import dev.cartflow.web.limits.BoundedRequest;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;
import org.springframework.web.util.WebUtils;

/** Reads request bodies, including chunked ones, up to a size limit. */
public final class Bodies {
    private static final int BLOCK_BYTES = 8 * 1024;

    private Bodies() {}

    /**
     * Reads the whole body. {@code maxBytes} replaces the default limit.
     *
     * @param what names the body in the error message, such as "A stock file"
     */
    public static byte[] read(HttpServletRequest request, int maxBytes, String what) throws IOException {
        long declared = request.getContentLengthLong();
        if (declared < 0) {
            return read(request, maxBytes, what, bytes -> {});
        }
        InputStream in = open(request, maxBytes, what);
        byte[] body = new byte[(int) declared];
        if (in.readNBytes(body, 0, body.length) < body.length) {
            throw ApiException.invalid(null, "The body is shorter than its Content-Length");
        }
        return body;
    }

    /**
     * Reads the whole body in blocks, so it takes memory only for what has arrived.
     *
     * @param arrived gets the size of each block, and may throw to reject the body
     */
    public static byte[] read(HttpServletRequest request, int maxBytes, String what, IntConsumer arrived)
            throws IOException {
        InputStream in = open(request, maxBytes, what);
        List<byte[]> blocks = new ArrayList<>();
        int length = 0;
        for (byte[] block = in.readNBytes(BLOCK_BYTES); block.length > 0; block = in.readNBytes(BLOCK_BYTES)) {
            arrived.accept(block.length);
            blocks.add(block);
            length += block.length;
        }
        ByteBuffer body = ByteBuffer.allocate(length);
        blocks.forEach(body::put);
        return body.array();
    }

    /** The Content-Type as the client sent it. The servlet API would report UTF-8 even when the client named no charset. */
    public static MediaType type(HttpServletRequest request, MediaType otherwise) {
        String type = request.getHeader(HttpHeaders.CONTENT_TYPE);
        try {
            return type == null ? otherwise : MediaType.parseMediaType(type);
        } catch (InvalidMediaTypeException e) {
            throw new ApiException(
                    HttpStatus.UNSUPPORTED_MEDIA_TYPE,
                    "UNSUPPORTED_MEDIA_TYPE",
                    "The Content-Type is malformed, or names an unknown charset",
                    e);
        }
    }

    /** The body as a stream, which throws an {@link ApiException} once it exceeds the limit. */
    public static InputStream open(HttpServletRequest request, int maxBytes, String what) throws IOException {
        BoundedRequest bounded = WebUtils.getNativeRequest(request, BoundedRequest.class);
        return (bounded == null ? new BoundedRequest(request) : bounded).open(maxBytes, what);
    }
}
