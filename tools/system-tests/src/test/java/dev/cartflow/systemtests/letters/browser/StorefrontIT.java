package dev.cartflow.systemtests.letters.browser;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static dev.cartflow.systemtests.harness.Waits.eventually;

import com.microsoft.playwright.BrowserContext;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.options.AriaRole;
import dev.cartflow.cli.servers.Ports;
import dev.cartflow.cli.services.Service;
import dev.cartflow.cli.storefront.Storefront;
import dev.cartflow.systemtests.access.Issuer;
import dev.cartflow.systemtests.harness.Full;
import dev.cartflow.systemtests.harness.Http;
import dev.cartflow.systemtests.harness.SystemTest;
import dev.cartflow.systemtests.harness.Workspace;
import dev.cartflow.systemtests.model.Cart;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.Test;

/** examples/storefront on an origin of its own, with access control on. */
@Full
class StorefrontIT extends SystemTest {
    private final List<String> scriptErrors = new ArrayList<>();

    @Test
    void aGuestSignsInASecondTabFollowsAndOnePaymentFailsAndOneSucceeds() throws Exception {
        // The page shows the first items of the stock.
        String teapot = "#1 <b>teapot</b>";
        shop.setStock(teapot, 1);
        Issuer issuer = new Issuer();
        int port = Ports.freePort();
        Storefront storefront = serve(port, issuer);
        try (storefront;
                Chromium chromium = new Chromium()) {
            BrowserContext browser = chromium.profile();
            Page first = open(browser, port);
            Page second = open(browser, port);

            press(first, "Add " + teapot);
            assertThat(second.locator("#cart")).containsText("1 × " + teapot);
            press(second, "Add " + teapot);
            assertThat(second.locator("#problem")).hasText(teapot + ": sold out");

            first.getByLabel("Your name").fill("Alice");
            press(first, "Sign in");
            assertThat(second.locator("#who")).hasText("Signed in as alice.");
            eventually(() -> Assertions.assertThat(
                            shop.view(new Cart("storefront-alice")).quantities())
                    .isEqualTo(Map.of(teapot, 1)));

            press(second, "Check out");
            assertThat(first.locator("#shelf li", new Page.LocatorOptions().setHasText(teapot)))
                    .containsText("sold out");
            press(first, "Decline card");
            assertThat(second.locator("#orders")).containsText("Cancelled");
            assertThat(first.locator("#cart")).containsText("held for you");
            press(first, "Check out");
            assertThat(first.locator("#orders")).containsText("until");
            first.screenshot(
                    new Page.ScreenshotOptions().setPath(Workspace.logs().resolve("storefront.png")));
            press(first, "Pay");
            assertThat(second.locator("#orders li").first()).containsText("Paid");

            assertThat(first.locator("#steps a")).hasCount(5);
            String trace =
                    first.locator("#steps a").first().getAttribute("href").replace("/zipkin/traces/", "/api/v2/trace/");
            eventually(() -> new Http(URI.create(trace)).get("").expect(200));
            new Http(URI.create(Ports.url(port)))
                    .post("/token", Map.of("cartId", "alice"))
                    .expect(400);
        }
        Assertions.assertThat(scriptErrors).isEmpty();
        Assertions.assertThat(shop.stock(teapot).onHand()).isZero();
    }

    @Test
    void anEngravingStaysTextAndABundleSaysWhatIsLeft() throws Exception {
        List<String> set = List.of("!1 ring", "!2 box", "!3 card");
        set.forEach(item -> shop.setStock(item, item.endsWith("box") ? 2 : 9));
        String engraving = "<img src=x onerror=alert(1)>";
        int port = Ports.freePort();
        Storefront storefront = serve(port, new Issuer());
        try (storefront;
                Chromium chromium = new Chromium()) {
            Page page = open(chromium.profile(), port);
            assertThat(page.locator("#shelf")).containsText("only 2 left");

            page.getByLabel("Quantity").fill("3");
            press(page, "Add the bundle");
            assertThat(page.locator("#problem")).hasText("!2 box: only 2 left");
            assertThat(page.locator("#cart li")).hasCount(0);

            page.getByLabel("Quantity").fill("1");
            press(page, "Add the bundle");
            page.getByLabel("Engraving").fill(engraving);
            press(page, "Add !1 ring");
            assertThat(page.locator("#cart li")).hasCount(4);
            assertThat(page.locator("#cart li").nth(1)).containsText("1 × !1 ring “" + engraving + "”");
            page.screenshot(
                    new Page.ScreenshotOptions().setPath(Workspace.logs().resolve("storefront-bundle.png")));

            page.locator("#cart li").nth(1).getByRole(AriaRole.BUTTON).click();
            assertThat(page.locator("#cart li")).hasCount(3);
            assertThat(page.locator("#cart")).not().containsText("img");
        }
        Assertions.assertThat(scriptErrors).isEmpty();
    }

    /** A browser opens at most six HTTP/1 connections to a host. */
    @Test
    void eightTabsSendCommandsAndFollowTheCartAlsoWhenTheFirstCloses() throws Exception {
        String mug = "#2 mug";
        shop.setStock(mug, 2);
        int port = Ports.freePort();
        Issuer issuer = new Issuer();
        Storefront storefront = serve(port, issuer);
        try (storefront;
                Chromium chromium = new Chromium()) {
            BrowserContext browser = chromium.profile();
            List<Page> tabs =
                    Stream.generate(() -> open(browser, port)).limit(8).toList();

            press(tabs.get(7), "Add " + mug);
            tabs.forEach(tab -> assertThat(tab.locator("#cart")).containsText("1 × " + mug));

            tabs.get(0).close();
            press(tabs.get(3), "Add " + mug);
            tabs.subList(1, 8).forEach(tab -> assertThat(tab.locator("#cart")).containsText("2 × " + mug));
            press(tabs.get(5), "Remove");
            assertThat(tabs.get(1).locator("#cart li")).hasCount(0);
        }
        Assertions.assertThat(scriptErrors).isEmpty();
    }

    private Storefront serve(int port, Issuer issuer) throws Exception {
        Map<String, String> settings = issuer.trusted("cartflow.auth.allowed-origins", Ports.url(port));
        var addresses = new Storefront.Addresses(
                stack.services().add(Service.PRODUCER, settings).http().base().toString(),
                stack.services().add(Service.INVENTORY, settings).http().base().toString(),
                stack.addresses().zipkin().toString());
        return new Storefront(
                port,
                addresses,
                (subject, scopes, expiry) ->
                        issuer.token(subject, String.join(" ", scopes))[1].substring("Bearer ".length()));
    }

    private Page open(BrowserContext browser, int port) {
        Page page = browser.newPage();
        page.onPageError(scriptErrors::add);
        page.navigate(Ports.url(port));
        assertThat(page.locator("#live")).containsText("live");
        return page;
    }

    private static void press(Page page, String name) {
        page.getByRole(
                        AriaRole.BUTTON,
                        new Page.GetByRoleOptions().setName(name).setExact(true))
                .click();
    }
}
