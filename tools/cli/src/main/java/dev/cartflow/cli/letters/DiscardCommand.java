package dev.cartflow.cli.letters;

import dev.cartflow.cli.client.Api;
import dev.cartflow.cli.command.Jsons;
import dev.cartflow.cli.command.Text;
import picocli.CommandLine.Command;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

@Command(name = "discard", description = "Give up open letters. A cart that one blocks goes on without it.")
final class DiscardCommand extends SettleCommand {
    @Override
    String verb() {
        return "discard";
    }

    @Override
    JsonNode begin(Api service, ObjectNode request) {
        return service.post("/api/discards", request);
    }

    @Override
    String describe(JsonNode job) {
        return "Discarded " + Text.count(Jsons.number(job, "matched"), "letter") + ".";
    }
}
