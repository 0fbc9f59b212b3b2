package dev.cartflow.cli.stock;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.cli.client.Api;
import dev.cartflow.cli.client.ClientCommand;
import dev.cartflow.cli.command.CommandFailure;
import dev.cartflow.cli.command.Jsons;
import dev.cartflow.cli.command.Table;
import dev.cartflow.cli.command.Terminal;
import dev.cartflow.cli.command.Text;
import dev.cartflow.cli.services.Service;
import dev.cartflow.contracts.Ids;
import dev.cartflow.contracts.Limits;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

@Command(
        name = "stock",
        description = "List, set or import stock.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {StockCommand.ListItems.class, StockCommand.SetItem.class, StockCommand.Import.class})
public final class StockCommand {
    private static final String PATH = "/api/stock";

    private StockCommand() {}

    @Command(name = "list", description = "Show what is on hand, reserved and available.")
    static final class ListItems extends ClientCommand {
        @Parameters(arity = "0..1", paramLabel = "ITEM", description = "Only this item.")
        @Nullable
        String itemId;

        @Option(names = "--csv", description = "Print CSV that is safe in a spreadsheet, and imports again unchanged.")
        boolean csv;

        @Option(
                names = "--recount",
                description = "With --csv: print a stocktake form. Importing it keeps sales made meanwhile.")
        boolean recount;

        @Override
        public Integer call() {
            if (recount && !csv) {
                throw wrongUsage("--recount goes with --csv.");
            }
            if (csv) {
                if (json || itemId != null) {
                    throw wrongUsage("--csv prints the whole stock, and goes with neither --json nor ITEM.");
                }
                terminal()
                        .document(new String(
                                api(Service.INVENTORY).download(Api.with(PATH + ".csv", "recount", recount)), UTF_8));
                return ExitCode.OK;
            }
            String path = itemId == null ? PATH : Api.with(PATH, "itemId", validId(itemId, Ids::itemId));
            List<JsonNode> items = api(Service.INVENTORY).all(path);
            if (items.isEmpty() && itemId != null) {
                throw new CommandFailure("There is no item " + itemId + ".");
            }
            report(Map.of("items", items), () -> print(terminal(), items));
            return ExitCode.OK;
        }
    }

    @Command(name = "set", description = "Set one item's count or settings, and add the item if it is new.")
    static final class SetItem extends ClientCommand {
        @Parameters(index = "0", paramLabel = "ITEM", description = "The item's id.")
        String itemId = "";

        @Parameters(index = "1", arity = "0..1", paramLabel = "ON_HAND", description = "The count.")
        @Nullable
        Long onHand;

        @Option(names = "--allow-backorder", negatable = true, description = "Sell the item whatever its count.")
        @Nullable
        Boolean allowBackorder;

        @Option(names = "--for-sale", negatable = true, description = "Put the item on sale, or take it off.")
        @Nullable
        Boolean forSale;

        @Option(names = "--includes-pending", description = "The count still includes the units of unpaid orders.")
        boolean includesPending;

        @Override
        public Integer call() {
            ObjectNode change = Jsons.object().put("itemId", validId(itemId, Ids::itemId));
            if (onHand != null) {
                requireRange("ON_HAND", onHand, 0, Limits.ON_HAND);
                change.put("onHand", onHand);
            } else if (allowBackorder == null && forSale == null) {
                throw wrongUsage("Give ON_HAND, --[no-]allow-backorder or --[no-]for-sale.");
            }
            change.put("allowBackorder", allowBackorder).put("forSale", forSale);
            Api inventory = api(Service.INVENTORY);
            warn(terminal(), inventory.post(Api.with(PATH, "includesPending", includesPending), List.of(change)));
            JsonNode item = inventory
                    .get(Api.with(PATH, "itemId", itemId))
                    .path("items")
                    .path(0);
            report(item, () -> print(terminal(), List.of(item)));
            return ExitCode.OK;
        }
    }

    @Command(name = "import", description = "Set counts from a file, all or nothing.")
    static final class Import extends ClientCommand {
        @Parameters(
                paramLabel = "FILE|-",
                description = "CSV or .xlsx with a column of ids and one of counts, or a JSON array.")
        String file = "";

        @Option(names = "--dry-run", description = "Show the changes, and make none.")
        boolean dryRun;

        @Option(names = "--id-column", paramLabel = "NAME", description = "The header of the item id column.")
        @Nullable
        String idColumn;

        @Option(names = "--count-column", paramLabel = "NAME", description = "The header of the count column.")
        @Nullable
        String countColumn;

        @Option(
                names = "--location",
                paramLabel = "NAME|*",
                description = "Import one location's rows, or with * the sum of all locations.")
        @Nullable
        String location;

        @Option(names = "--skip-bad-rows", description = "Skip the rows that cannot be read, and list them.")
        boolean skipBadRows;

        @Option(names = "--sheet", paramLabel = "NAME|N", description = "The workbook's sheet, if several have counts.")
        @Nullable
        String sheet;

        @Option(names = "--includes-pending", description = "The counts still include the units of unpaid orders.")
        boolean includesPending;

        @Override
        public Integer call() {
            byte[] bytes = terminal().read(file, Limits.STOCK_FILE_BYTES, "A stock file");
            JsonNode result = api(Service.INVENTORY).post(path(), isJson(bytes) ? Api.JSON : "text/csv", bytes);
            report(result, () -> describe(result));
            warn(terminal(), result);
            return ExitCode.OK;
        }

        private String path() {
            String path = Api.with(Api.with(PATH, "dryRun", dryRun), "skipBadRows", skipBadRows);
            path = Api.with(path, "includesPending", includesPending);
            path = sheet == null ? path : Api.with(path, "sheet", sheet);
            path = idColumn == null ? path : Api.with(path, "idColumn", idColumn);
            path = countColumn == null ? path : Api.with(path, "countColumn", countColumn);
            return location == null ? path : Api.with(path, "location", location);
        }

        /** The server decodes the file; this only looks past any byte-order mark for an array's start. */
        private static boolean isJson(byte[] bytes) {
            String start = new String(bytes, 0, Math.min(bytes.length, 256), StandardCharsets.US_ASCII);
            return Pattern.compile("\\[[{\\]]")
                    .matcher(start.replaceAll("[^!-~]", ""))
                    .lookingAt();
        }

        private void describeReading(JsonNode result) {
            if (result.has("columns")) {
                terminal()
                        .line(result.path("columns")
                                .propertyStream()
                                .map(column -> column.getKey() + " \""
                                        + column.getValue().asString() + '"')
                                .collect(Collectors.joining(", ", "Columns: ", ".")));
            }
            JsonNode skipped = result.path("skipped");
            skipped.forEach(row ->
                    terminal().line("Skipped line " + Jsons.number(row, "line") + ": " + Jsons.text(row, "problem")));
            long unlisted = Jsons.number(result, "skippedCount") - skipped.size();
            if (unlisted > 0) {
                terminal().line("... and " + Text.number(unlisted) + " more skipped");
            }
        }

        private void describe(JsonNode result) {
            describeReading(result);
            long items = Jsons.number(result, "items");
            long added = Jsons.number(result, "added");
            long changed = Jsons.number(result, "changed");
            JsonNode changes = result.path("changes");
            if (dryRun && !changes.isEmpty()) {
                Table table = new Table().row("ITEM", "FROM", "TO");
                changes.forEach(change -> table.row(
                        Jsons.text(change, "itemId"),
                        change.hasNonNull("from") ? (Object) Jsons.number(change, "from") : "new",
                        Jsons.number(change, "to")));
                table.print(terminal());
                if (added + changed > changes.size()) {
                    terminal().line("... and " + Text.number(added + changed - changes.size()) + " more");
                }
            }
            String summary = Text.count(items, "item") + ": " + Text.number(added) + " new, " + Text.number(changed)
                    + " changed, " + Text.number(items - added - changed) + " as before.";
            terminal().line(dryRun ? "Would import " + summary + " Nothing was changed." : "Imported " + summary);
        }
    }

    private static void warn(Terminal terminal, JsonNode summary) {
        summary.path("warnings").forEach(warning -> terminal.note("Warning: " + warning.asString() + "."));
    }

    private static void print(Terminal terminal, List<JsonNode> items) {
        if (items.isEmpty()) {
            terminal.line("There is no stock yet. Add some with `cartflow stock set` or `cartflow stock import`.");
            return;
        }
        Table table = new Table()
                .withoutEmptyColumns()
                .row("ITEM", "ON HAND", "RESERVED", "AVAILABLE", "MAX PER CART", "PENDING", "OWED", "SALE");
        items.forEach(item -> table.row(
                Jsons.text(item, "itemId"),
                Jsons.number(item, "onHand"),
                Jsons.number(item, "reserved"),
                Jsons.number(item, "available"),
                unlessZero(item, "maxPerCart"),
                unlessZero(item, "pending"),
                unlessZero(item, "owed"),
                sale(item)));
        table.print(terminal);
    }

    private static Object unlessZero(JsonNode item, String field) {
        return item.path(field).asLong(0) == 0 ? "" : (Object) Jsons.number(item, field);
    }

    private static String sale(JsonNode item) {
        if (!item.path("forSale").asBoolean(true)) {
            return "not for sale";
        }
        return item.path("allowBackorder").asBoolean(false) ? "backorders" : "";
    }
}
