package dev.cartflow.session.view;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.springframework.core.io.ClassPathResource;
import org.springframework.data.redis.core.script.RedisScript;

final class Scripts {
    private Scripts() {}

    /** Joins Lua files into one script that returns an array. */
    @SuppressWarnings("unchecked") // The caller knows the type of the elements.
    static <T> RedisScript<List<T>> list(String... files) {
        StringBuilder text = new StringBuilder();
        try {
            for (String file : files) {
                text.append(new ClassPathResource("redis/" + file).getContentAsString(UTF_8));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return RedisScript.of(text.toString(), (Class<List<T>>) (Class<?>) List.class);
    }
}
