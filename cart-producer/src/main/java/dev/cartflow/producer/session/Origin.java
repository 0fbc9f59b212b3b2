package dev.cartflow.producer.session;

import dev.cartflow.web.Caller;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.context.Context;
import org.jspecify.annotations.Nullable;

/** What a request passes on to the calls made for it. It is taken on the request's thread, and used on others. */
public record Origin(Context trace, @Nullable String authorization) {
    public static Origin current() {
        return new Origin(Context.current(), Caller.authorization().orElse(null));
    }

    public String traceId() {
        return Span.fromContext(trace).getSpanContext().getTraceId();
    }

    boolean isSampled() {
        return Span.fromContext(trace).getSpanContext().isSampled();
    }
}
