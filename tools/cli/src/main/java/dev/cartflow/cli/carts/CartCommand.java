package dev.cartflow.cli.carts;

import dev.cartflow.cli.client.Api;
import dev.cartflow.cli.client.ClientCommand;
import dev.cartflow.cli.command.Jsons;
import dev.cartflow.cli.command.Table;
import dev.cartflow.cli.command.Text;
import dev.cartflow.cli.services.Service;
import dev.cartflow.contracts.Ids;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;

@Command(name = "cart", description = "Show a cart.")
public final class CartCommand extends ClientCommand {
    @Parameters(paramLabel = "ID", description = "The cart's id.")
    String cartId = "";

    @Option(names = "--authoritative", description = "Read PostgreSQL instead of the read model in Redis.")
    boolean authoritative;

    @Override
    public Integer call() {
        String path = "/api/carts/" + Api.encode(validId(cartId, Ids::cartId));
        JsonNode cart =
                api(authoritative ? Service.INVENTORY : Service.PRODUCER).get(path);
        report(cart, () -> print(cart));
        return ExitCode.OK;
    }

    private void print(JsonNode cart) {
        JsonNode lines = cart.path("lines");
        terminal()
                .line("Cart " + cartId + ", version " + Jsons.number(cart, "version") + ": "
                        + (lines.isEmpty() ? "empty" : Text.count(lines.size(), "line"))
                        + (cart.path("stale").asBoolean(false)
                                ? " (stale: the read model may be missing later changes)"
                                : ""));
        if (!lines.isEmpty()) {
            Table table = new Table().withoutEmptyColumns().row("ITEM", "QUANTITY", "HELD", "ATTRIBUTES");
            lines.forEach(line -> table.row(
                    Jsons.text(line, "itemId"),
                    Jsons.number(line, "quantity"),
                    line.path("held").asBoolean(false) ? "yes" : "no",
                    line.path("attributes").toString()));
            table.print(terminal());
        }
    }
}
