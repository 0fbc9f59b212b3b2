package dev.cartflow.web;

import static dev.cartflow.web.ProblemsTest.assertProblem;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.web.Sample.Answer;
import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The short way must answer as Spring MVC does. */
class DirectTest {
    private static final String SHORT_WAY = "Accept: */*";
    private static final String USUAL_WAY = "Accept: application/json;q=0.9";
    private static Sample service;

    @BeforeAll
    static void start() {
        service = new Sample("cartflow.auth.enabled=false");
    }

    @AfterAll
    static void stop() {
        service.close();
    }

    @ParameterizedTest
    @CsvSource({"a, 1", "a%7Cb+c, 1", "a|b, ''", "%C3%A9%2F, 2000", "a, 2010", "a, 500000"})
    void bothWaysGiveTheSameAnswer(String id, String size) throws IOException {
        Answer direct = service.post("/api/later/" + id, "hi", SHORT_WAY, "Size: " + size);
        Answer usual = service.post("/api/later/" + id, "hi", USUAL_WAY, "Size: " + size);

        assertThat(direct.head()).contains("Way: short", "Content-Type: application/json", "nosniff");
        assertThat(usual.head()).contains("Way: usual");
        assertThat(direct.status()).isEqualTo(usual.status()).isEqualTo(202);
        assertThat(direct.json()).isEqualTo(usual.json());
    }

    @ParameterizedTest
    @ValueSource(strings = {SHORT_WAY, USUAL_WAY})
    void bothWaysRefuseAlike(String way) throws IOException {
        assertProblem(service.post("/api/later/a", "too long", way), 413, "TOO_LARGE");
        assertProblem(service.post("/api/later/a;b", "", way), 400, "INVALID");
        assertProblem(service.post("/api/later/%zz", "", way), 400, "INVALID");
        assertProblem(service.post("/api/later/", "", way), 404, "NOT_FOUND");
        assertProblem(service.post("/api/later/a/", "", way), 404, "NOT_FOUND");
        assertProblem(service.get("/api/later/a", way), 405, "METHOD_NOT_ALLOWED");
        assertProblem(service.post("/api/later/a", "", way, "Host: shop.example"), 403, "FOREIGN_HOST");
        assertProblem(service.post("/api/later/a", "", way, "Origin: https://shop.example"), 403, "FOREIGN_ORIGIN");
        assertThat(service.post("/api/later/a", "", way, "Size: 1", "Size: 2").text("detail"))
                .isEqualTo("Not a number: 1,2");
    }

    @Test
    void bothWaysCountInOneTimer() throws IOException {
        service.get("/api/carts/a", SHORT_WAY);
        service.get("/api/carts/a", USUAL_WAY);

        assertThat(service.meters()
                        .get("http.server.requests")
                        .tag("uri", "/api/carts/{id}")
                        .timers())
                .singleElement()
                .satisfies(timer -> assertThat(timer.count()).isEqualTo(2));
    }
}
