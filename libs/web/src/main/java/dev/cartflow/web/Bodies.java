package dev.cartflow.web;

import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import org.springframework.http.HttpStatus;

/** Reads request bodies within a bound, chunked ones too. */
public final class Bodies {
    private Bodies() {}

    /** @param what names the body in the refusal, such as "A stock file" */
    public static byte[] read(HttpServletRequest request, int maxBytes, String what) throws IOException {
        if (request.getContentLengthLong() <= maxBytes) {
            byte[] body = request.getInputStream().readNBytes(maxBytes + 1);
            if (body.length <= maxBytes) {
                return body;
            }
        }
        throw new ApiException(HttpStatus.CONTENT_TOO_LARGE, "TOO_LARGE", what + " is at most " + maxBytes + " bytes");
    }
}
