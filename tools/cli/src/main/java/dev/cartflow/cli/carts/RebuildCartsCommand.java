package dev.cartflow.cli.carts;

import dev.cartflow.cli.client.Api;
import dev.cartflow.cli.client.ClientCommand;
import dev.cartflow.cli.command.Jsons;
import dev.cartflow.cli.command.Text;
import dev.cartflow.cli.services.Service;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import tools.jackson.databind.JsonNode;

@Command(name = "rebuild-carts", description = "Publish every cart in PostgreSQL to the fast view again.")
public final class RebuildCartsCommand extends ClientCommand {
    @Override
    public Integer call() {
        Api inventory = api(Service.INVENTORY);
        String first = Api.with("/api/cart-rebuilds", "limit", Api.PAGE);
        long sent = 0;
        String next = "";
        do {
            JsonNode step = inventory.post(next.isEmpty() ? first : Api.with(first, "after", next), Map.of());
            sent += Jsons.number(step, "sent");
            next = Jsons.text(step, "next");
        } while (!next.isEmpty());
        report(
                Map.of("sent", sent),
                "Sent " + Text.count(sent, "cart") + " to the view. `cartflow audit` tells when it agrees.");
        return ExitCode.OK;
    }
}
