package dev.cartflow.web;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The first filter inside the request's span: bounds the body, and explains what later filters throw. */
@SuppressWarnings("serial")
final class EntryFilter extends HttpFilter {
    private final Problems problems;
    private final @Nullable LocalOnly localOnly;

    EntryFilter(Problems problems, @Nullable LocalOnly localOnly) {
        this.problems = problems;
        this.localOnly = localOnly;
    }

    @Override
    protected void doFilter(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException {
        response.setHeader("X-Content-Type-Options", "nosniff");
        try {
            if (localOnly != null) {
                localOnly.check(request);
            }
            if (request.getRequestURI().indexOf(';') >= 0) {
                // Spring would drop the rest of the segment, and so serve another id than the one asked for.
                throw ApiException.invalid(null, "Write a semicolon in the path as %3B");
            }
            chain.doFilter(new BoundedRequest(request), response);
            if (response.getStatus() >= 400 && response.getContentType() == null && !response.isCommitted()) {
                // The actuator answers some errors with a bare status.
                throw Failures.of(response.getStatus(), null);
            }
        } catch (ServletException | RuntimeException failure) {
            problems.send(Failures.explain(failure, request), request, response);
        }
    }
}
