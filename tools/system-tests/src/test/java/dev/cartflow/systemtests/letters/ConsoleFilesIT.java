package dev.cartflow.systemtests.letters;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.systemtests.harness.SystemTest;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.util.ClassUtils;

/** What can be checked of the console without a browser. */
class ConsoleFilesIT extends SystemTest {
    @BeforeAll
    static void sayIfNoBrowserTestsRun() {
        if (!ClassUtils.isPresent("com.microsoft.playwright.Playwright", null)) {
            System.out.println("The console's browser tests are NOT part of this run: there is no /usr/bin/chromium."
                    + " To run them, add -Dsystemtests.browser=required -Dsystemtests.chromium=PATH.");
        }
    }

    @Test
    void onlyDeadLetterServesTheConsoleAndUnderAStrictPolicy() {
        for (String path : List.of("/", "/console/index.html", "/console/main.js")) {
            assertThat(stack.deadLetter().get(path).expect(200).header("Content-Security-Policy"))
                    .contains("default-src 'none'", "script-src 'self';", "require-trusted-types-for 'script'")
                    .doesNotContain("unsafe", "http");
            stack.producer().get(path).expect(404);
        }
    }
}
