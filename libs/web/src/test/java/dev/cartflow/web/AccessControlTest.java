package dev.cartflow.web;

import static dev.cartflow.web.ProblemsTest.assertProblem;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.PlainJWT;
import com.nimbusds.jwt.SignedJWT;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class AccessControlTest {
    private static RSAKey key;
    private static HttpServer keySet;
    private static String issuer;
    private static Sample service;

    @BeforeAll
    static void start() throws IOException, JOSEException {
        key = new RSAKeyGenerator(2048).generate();
        keySet = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        keySet.createContext("/keys", exchange -> {
            byte[] keys = new JWKSet(key).toString().getBytes(UTF_8);
            exchange.sendResponseHeaders(200, keys.length);
            exchange.getResponseBody().write(keys);
            exchange.close();
        });
        keySet.start();
        issuer = "http://127.0.0.1:" + keySet.getAddress().getPort();
        service = new Sample(
                "spring.security.oauth2.resourceserver.jwt.issuer-uri=" + issuer,
                "spring.security.oauth2.resourceserver.jwt.jwk-set-uri=" + issuer + "/keys");
    }

    @AfterAll
    static void stop() {
        service.close();
        keySet.stop(0);
    }

    @Test
    void aServiceDoesNotStartOpenByAccident() {
        assertThatThrownBy(Sample::new).hasMessageContainingAll("issuer-uri", "cartflow.auth.enabled=false");
    }

    @Test
    void anIssuerThatDoesNotAnswerIsAnOutage() throws IOException, JOSEException {
        try (Sample waiting = new Sample("spring.security.oauth2.resourceserver.jwt.issuer-uri=" + issuer)) {
            assertProblem(waiting.get("/inventory/a", token(alice())), 503, "UNAVAILABLE");
        }
    }

    @Test
    void aShopperReachesOneCart() throws IOException, JOSEException {
        assertThat(service.get("/api/carts/auth0%7Calice", token(alice())).text("caller"))
                .isEqualTo("auth0|alice");
        assertThat(service.get("/api/carts/auth0|alice", token(alice())).status())
                .isEqualTo(200);
        assertProblem(service.get("/api/carts/bob", token(alice())), 403, "FORBIDDEN");
        assertProblem(service.get("/api/carts/auth0%7Calice/../bob", token(alice())), 400, "INVALID");
        assertProblem(service.get("/swagger-ui/%2e%2e/api/carts/bob"), 404, "NOT_FOUND");
        assertProblem(service.get("/api/carts/anonymousUser"), 401, "UNAUTHORIZED");
    }

    @Test
    void aFlawedTokenIsRefused() throws IOException, JOSEException {
        List<String> tokens = List.of(
                token(alice().issuer("https://other.example")),
                token(alice().audience("other")),
                token(alice().expirationTime(Date.from(Instant.now().minusSeconds(30)))),
                token(alice().expirationTime(null)),
                token(alice().subject(null)),
                token(alice(), new RSAKeyGenerator(2048).generate()),
                "Authorization: Bearer " + new PlainJWT(alice().build()).serialize(),
                "Authorization: Bearer not a token");
        for (String token : tokens) {
            Sample.Answer answer = service.get("/inventory/a", token);
            assertProblem(answer, 401, "UNAUTHORIZED");
            assertThat(answer.head()).contains("WWW-Authenticate: Bearer error=\"invalid_token\"");
        }
    }

    @Test
    void anItemIdPassesWhateverItHolds() throws IOException, JOSEException {
        assertThat(service.get("/inventory/a%2F%2Fb%20100%25%3B%5C%C3%A9", token(alice()))
                        .text("id"))
                .isEqualTo("a//b 100%;\\é");
    }

    @Test
    void healthDetailsAreForOperators() throws IOException, JOSEException {
        assertThat(service.get("/actuator/health").body()).contains("UP").doesNotContain("components");
        assertThat(service.get("/actuator/health", token(alice())).body()).doesNotContain("components");
        assertThat(service.get("/actuator/health", token(alice().claim("scope", "cartflow.operate")))
                        .body())
                .contains("components");
    }

    private static JWTClaimsSet.Builder alice() {
        return new JWTClaimsSet.Builder()
                .issuer(issuer)
                .subject("auth0|alice")
                .audience("cartflow")
                .expirationTime(Date.from(Instant.now().plusSeconds(600)));
    }

    private static String token(JWTClaimsSet.Builder claims) throws JOSEException {
        return token(claims, key);
    }

    private static String token(JWTClaimsSet.Builder claims, RSAKey signer) throws JOSEException {
        JWSHeader header = new JWSHeader.Builder(JWSAlgorithm.RS256)
                .type(new JOSEObjectType("at+jwt"))
                .build();
        SignedJWT token = new SignedJWT(header, claims.build());
        token.sign(new RSASSASigner(signer));
        return "Authorization: Bearer " + token.serialize();
    }
}
