package dev.cartflow.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.command.Jsons;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.security.converter.RsaKeyConverters;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.NimbusJwtDecoder;

/** What the command does with no stack running. */
class CartflowTest {
    @TempDir
    Path folder;

    private record Run(int exitCode, String out, String err) {}

    @ParameterizedTest
    @ValueSource(
            strings = {
                "demo",
                "up",
                "down",
                "status",
                "publish",
                "cart",
                "stock",
                "stock list",
                "stock set",
                "stock import",
                "dlt",
                "dlt watch",
                "dlt list",
                "dlt groups",
                "dlt show",
                "dlt replay",
                "dlt discard",
                "dlt blocked",
                "fault",
                "fault stop",
                "fault start",
                "fault fail-item",
                "fault slow",
                "fault clear",
                "audit",
                "rebuild-carts",
                "token",
                "bench"
            })
    void everySubcommandHasHelp(String subcommand) {
        Run run = run("", subcommand + " --help");

        assertThat(run.exitCode()).isZero();
        assertThat(run.out()).startsWith("Usage: cartflow " + subcommand);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            frobnicate                                | frobnicate
            stock                                     | subcommand
            up --port-offset -1                       | --port-offset must be from 0
            up --set server.address=192.0.2.1         | stays on loopback
            up --set nobody:a=b                       | the services are
            publish                                   | Give FILE
            publish a --generate 5                    | only one
            publish a --seed 1                        | go with --generate
            publish --generate 0                      | --generate must be from 1
            publish --generate 5 --poison NaN         | --poison must be from 0 to 100
            cart ..                                   | cartId
            cart a --producer-url ftp://example.org   | must look like http://
            audit --inventory-url http://example.org  | needs --session-url too
            stock set mug -1                          | ON_HAND must be from 0
            stock list --csv --json                   | neither --json
            dlt discard                               | ids, a filter or --all
            dlt discard --key=                        | --key
            dlt replay --status resolved              | only OPEN
            dlt replay 1 2 --value x                  | one ID
            fault stop mysql                          | mysql
            fault slow inventory -5                   | MILLIS must be from 0
            token                                     | --subject
            """)
    void wrongUsageIsExitCodeTwoAndNamesTheCause(String arguments, String cause) {
        Run run = run("", arguments);

        assertThat(run.exitCode()).isEqualTo(2);
        assertThat(run.err()).contains(cause);
        assertThat(run.out()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"status", "cart a", "stock list", "dlt list", "audit", "fault clear", "publish --generate 1"})
    void saysThatNothingIsRunning(String arguments) {
        Run run = run("", arguments);

        assertThat(run.exitCode()).isEqualTo(1);
        assertThat(run.out() + run.err()).contains("not running", "cartflow up").hasLineCount(1);
    }

    @Test
    void downWithNothingRunningSucceeds() {
        assertThat(run("", "down").exitCode()).isZero();
    }

    @Test
    void aBadFileIsRefusedBeforeAnyServiceIsCalled() {
        Run run = run("""
                {"commandId":"1","cartId":"a","type":"CHECKOUT"}

                {"commandId":"2","cartId":"a","type":"ADD_ITEM","itemId":"x","quantity":-1}
                {"cartId":
                """, "publish - --json");

        assertThat(run.exitCode()).isEqualTo(1);
        assertThat(run.err()).contains("line 3: quantity", "line 4: Not a JSON object", "nothing was published");
        assertThat(Jsons.MAPPER.readTree(run.out()).path("errors").findValuesAsString("line"))
                .containsExactly("3", "4");
    }

    @Test
    void anArgumentIsNotEchoedRaw() {
        assertThat(run("", "publish no\u001b[2Jfile").err())
                .contains("no\\u001b[2Jfile: no such file")
                .doesNotContain("\u001b");
    }

    @Test
    void tokensAreSignedWithOneKeyThatOnlyItsOwnerCanRead() throws Exception {
        String token = run("", "token --subject alice --scope cartflow.carts,cartflow.operate")
                .out()
                .strip();
        run("", "token --subject bob");

        try (InputStream pem = Files.newInputStream(folder.resolve("public-key.pem"))) {
            Jwt jwt = NimbusJwtDecoder.withPublicKey(RsaKeyConverters.x509().convert(pem))
                    .build()
                    .decode(token);
            assertThat(jwt.getSubject()).isEqualTo("alice");
            assertThat(jwt.getAudience()).containsExactly("cartflow");
            assertThat(jwt.getClaimAsString("scope")).isEqualTo("cartflow.carts cartflow.operate");
        }
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(folder.resolve("signing-key.json"))))
                .isEqualTo("rw-------");
    }

    private Run run(String input, String arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        String[] all = Stream.concat(
                        Stream.of("--data-dir=" + folder), Pattern.compile(" ").splitAsStream(arguments))
                .toArray(String[]::new);
        int exitCode = Cartflow.run(
                new ByteArrayInputStream(input.getBytes(UTF_8)), new PrintWriter(out), new PrintWriter(err), all);
        return new Run(exitCode, out.toString(), err.toString());
    }
}
