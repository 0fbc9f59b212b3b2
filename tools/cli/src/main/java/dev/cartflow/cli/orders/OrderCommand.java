package dev.cartflow.cli.orders;

import dev.cartflow.cli.client.Api;
import dev.cartflow.cli.client.ClientCommand;
import dev.cartflow.cli.command.CommandFailure;
import dev.cartflow.cli.command.Jsons;
import dev.cartflow.cli.command.Table;
import dev.cartflow.cli.services.Service;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.Limits;
import dev.cartflow.contracts.OrderStatus;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

@Command(
        name = "order",
        description = "List, show, confirm or cancel orders.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {
            OrderCommand.ListOrders.class,
            OrderCommand.Show.class,
            OrderCommand.Confirm.class,
            OrderCommand.Cancel.class
        })
public final class OrderCommand {
    private OrderCommand() {}

    @Command(name = "list", description = "List orders, newest first.")
    static final class ListOrders extends ClientCommand {
        @Parameters(arity = "0..1", paramLabel = "CART", description = "List only this cart's orders.")
        @Nullable
        String cartId;

        @Option(names = "--status", paramLabel = "STATUS", description = "One of: ${COMPLETION-CANDIDATES}.")
        @Nullable
        OrderStatus status;

        @Option(names = "--limit", paramLabel = "N", description = "Show at most N. Default: ${DEFAULT-VALUE}.")
        int limit = 100;

        @Option(names = "--after", paramLabel = "CURSOR", description = "Continue from the previous page.")
        String after = "";

        @Override
        public Integer call() {
            requireRange("--limit", limit, 1, Api.PAGE);
            String path = Api.with(
                    Api.with(cartId == null ? "/api/orders" : ofCart(validId(cartId, Ids::cartId)), "limit", limit),
                    "after",
                    after);
            JsonNode page = api(Service.INVENTORY).get(status == null ? path : Api.with(path, "status", status));
            report(page, () -> print(page));
            return ExitCode.OK;
        }

        private void print(JsonNode page) {
            if (page.path("items").isEmpty()) {
                terminal().line("There are no such orders.");
                return;
            }
            Table table = new Table().row("ORDER", "CART", "STATUS", "PLACED", "LINES");
            page.path("items")
                    .forEach(order -> table.row(
                            Jsons.text(order, "orderId"),
                            Jsons.text(order, "cartId"),
                            Jsons.text(order, "status"),
                            Jsons.text(order, "placedAt"),
                            order.path("lines").size()));
            table.print(terminal());
            if (page.hasNonNull("next")) {
                terminal().note("There are more. Continue with --after " + Jsons.text(page, "next"));
            }
        }
    }

    abstract static class OnOne extends ClientCommand {
        @Parameters(
                arity = "1..2",
                paramLabel = "[CART] ORDER",
                hideParamSyntax = true,
                description = "The order's id. With a shopper's token, give the cart's id too.")
        List<String> ids = new ArrayList<>();

        final JsonNode find() {
            String orderId = validId(ids.get(ids.size() - 1), Ids::orderId);
            Api inventory = api(Service.INVENTORY);
            if (ids.size() > 1) {
                return inventory.get(ofCart(validId(ids.get(0), Ids::cartId)) + "/" + Api.encode(orderId));
            }
            return inventory
                    .get(Api.with("/api/orders", "orderId", orderId))
                    .path("items")
                    .valueStream()
                    .findFirst()
                    .orElseThrow(() -> new CommandFailure("There is no order " + orderId + "."));
        }

        final int show(JsonNode order) {
            report(order, () -> {
                String status = Jsons.text(order, "status");
                terminal()
                        .line("Order %s of cart %s, placed %s: %s%s"
                                .formatted(
                                        Jsons.text(order, "orderId"),
                                        Jsons.text(order, "cartId"),
                                        Jsons.text(order, "placedAt"),
                                        status,
                                        status.equals("PENDING") ? " until " + Jsons.text(order, "confirmBy") : ""));
                printLines(order.path("lines"));
            });
            return ExitCode.OK;
        }

        private void printLines(JsonNode lines) {
            Table table = new Table().withoutEmptyColumns().row("ITEM", "QUANTITY", "LINE", "CANCELLED", "ATTRIBUTES");
            for (int i = 0; i < lines.size(); i++) {
                JsonNode line = lines.get(i);
                table.row(
                        Jsons.text(line, "itemId"),
                        Jsons.number(line, "quantity"),
                        i + 1,
                        line.has("cancelled") ? (Object) Jsons.number(line, "cancelled") : "",
                        line.has("attributes") ? line.get("attributes").toString() : "");
            }
            table.print(terminal());
        }

        final int send(JsonNode order, CommandType type, Map<String, Object> fields, String key) {
            Map<String, Object> command = new HashMap<>(fields);
            command.putAll(Map.of("type", type, "orderId", Jsons.text(order, "orderId")));
            JsonNode outcome = api(Service.PRODUCER).command(Jsons.text(order, "cartId"), command, key);
            if (!Jsons.text(outcome, "status").equals("APPLIED")) {
                throw new CommandFailure("Kafka has the command, but it is still " + Jsons.text(outcome, "status")
                        + ". See `cartflow status` and `cartflow dlt blocked`.");
            }
            return show(find());
        }
    }

    @Command(name = "show", description = "Show an order and its lines.")
    static final class Show extends OnOne {
        @Override
        public Integer call() {
            return show(find());
        }
    }

    @Command(name = "confirm", description = "Confirm that a pending order is paid.")
    static final class Confirm extends OnOne {
        @Override
        public Integer call() {
            return send(
                    find(),
                    CommandType.CONFIRM_ORDER,
                    Map.of(),
                    UUID.randomUUID().toString());
        }
    }

    @Command(name = "cancel", description = "Cancel an order or some of its units, and put them back in stock.")
    static final class Cancel extends OnOne {
        @Option(
                names = "--line",
                paramLabel = "LINE=UNITS",
                description = "Cancel only so many units of the line that `order show` numbers so. May be repeated.")
        Map<Integer, Integer> units = new LinkedHashMap<>();

        @Option(names = "--no-restock", description = "Do not put the units back on sale.")
        boolean noRestock;

        @Option(names = "--restore-cart", description = "Return the order's lines to its cart, held.")
        boolean restoreCart;

        @Option(
                names = "--key",
                paramLabel = "KEY",
                description = "An idempotency key, so that a retry of --line cancels nothing more.")
        String key = UUID.randomUUID().toString();

        @Override
        public Integer call() {
            if (restoreCart && (noRestock || !units.isEmpty())) {
                throw wrongUsage("--restore-cart goes with neither --no-restock nor --line.");
            }
            JsonNode order = find();
            List<JsonNode> lines = new ArrayList<>();
            units.forEach((number, quantity) -> {
                requireRange("LINE", number, 1, order.path("lines").size());
                requireRange("UNITS", quantity, 1, Limits.LINE_QUANTITY);
                lines.add(((ObjectNode) order.path("lines").get(number - 1).deepCopy()).put("quantity", quantity));
            });
            return send(
                    order,
                    lines.isEmpty() ? CommandType.CANCEL_ORDER : CommandType.CANCEL_LINES,
                    Map.of("lines", lines, "restock", !noRestock, "restoreCart", restoreCart),
                    validId(key, Ids::commandId));
        }
    }

    private static String ofCart(String cartId) {
        return "/api/carts/" + Api.encode(cartId) + "/orders";
    }
}
