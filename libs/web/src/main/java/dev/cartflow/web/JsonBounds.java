package dev.cartflow.web;

import dev.cartflow.contracts.Limits;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Type;
import org.springframework.core.MethodParameter;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.HttpStatus;
import org.springframework.http.converter.HttpMessageConverter;
import org.springframework.http.converter.json.JacksonJsonHttpMessageConverter;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import org.springframework.web.servlet.mvc.method.annotation.RequestBodyAdviceAdapter;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.json.JsonFactory;

/** Measures a JSON body before it is bound. As objects, a megabyte of {@code [{},{},…]} would fill thirty. */
@RestControllerAdvice
class JsonBounds extends RequestBodyAdviceAdapter {
    private static final int MAX_TOKENS = 20_000;
    private static final JsonFactory JSON = new JsonFactory();

    @Override
    public boolean supports(MethodParameter parameter, Type type, Class<? extends HttpMessageConverter<?>> converter) {
        return JacksonJsonHttpMessageConverter.class.isAssignableFrom(converter);
    }

    @Override
    public HttpInputMessage beforeBodyRead(
            HttpInputMessage message,
            MethodParameter parameter,
            Type type,
            Class<? extends HttpMessageConverter<?>> converter)
            throws IOException {
        byte[] body = message.getBody().readAllBytes();
        measure(body);
        return new HttpInputMessage() {
            @Override
            public InputStream getBody() {
                return new ByteArrayInputStream(body);
            }

            @Override
            public HttpHeaders getHeaders() {
                return message.getHeaders();
            }
        };
    }

    private static void measure(byte[] body) {
        try (JsonParser parser = JSON.createParser(ObjectReadContext.empty(), body)) {
            for (int tokens = 1; parser.nextToken() != null; tokens++) {
                if (parser.streamReadContext().getNestingDepth() > Limits.JSON_DEPTH) {
                    throw ApiException.invalid(null, "JSON nests deeper than " + Limits.JSON_DEPTH + " levels");
                }
                if (tokens > MAX_TOKENS) {
                    throw new ApiException(
                            HttpStatus.CONTENT_TOO_LARGE,
                            "TOO_LARGE",
                            "This JSON body has at most " + MAX_TOKENS + " names, values and brackets");
                }
            }
        } catch (JacksonException broken) {
            throw Failures.unreadable(broken);
        }
    }
}
