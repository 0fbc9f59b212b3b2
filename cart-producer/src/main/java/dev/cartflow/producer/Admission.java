package dev.cartflow.producer;

import dev.cartflow.web.ApiException;
import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.bulkhead.BulkheadConfig;
import io.github.resilience4j.bulkhead.BulkheadRegistry;
import jakarta.servlet.ServletRequestEvent;
import jakarta.servlet.ServletRequestListener;
import jakarta.servlet.http.HttpServletRequest;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;

/**
 * Bounds the requests that are under way, in the bulkhead named {@code requests}. Each keeps Tomcat's buffers, and the
 * other bulkheads together would let in more of them than a small heap holds. A place is free again only when Tomcat
 * has let go of the request, which in a flood is long after its answer was ready.
 */
@Component
public class Admission implements ServletRequestListener {
    private static final String ADMITTED = Admission.class.getName();

    private final Bulkhead room;

    Admission(ProducerSettings settings, BulkheadRegistry bulkheads) {
        this.room = bulkheads.bulkhead(
                "requests",
                BulkheadConfig.custom()
                        .maxConcurrentCalls(settings.requestLimit())
                        .build());
    }

    /** Throws a 503 if there is no room. */
    public void admit(HttpServletRequest request) {
        if (!room.tryAcquirePermission()) {
            throw new ApiException(HttpStatus.SERVICE_UNAVAILABLE, "BULKHEAD_FULL", "Too many requests are under way");
        }
        request.setAttribute(ADMITTED, true);
    }

    @Override
    public void requestDestroyed(ServletRequestEvent event) {
        if (event.getServletRequest().getAttribute(ADMITTED) != null) {
            event.getServletRequest().removeAttribute(ADMITTED);
            room.onComplete();
        }
    }
}
