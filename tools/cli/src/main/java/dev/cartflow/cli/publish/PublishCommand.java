package dev.cartflow.cli.publish;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.cartflow.cli.client.ClientCommand;
import dev.cartflow.cli.command.CommandFailure;
import dev.cartflow.cli.command.Jsons;
import dev.cartflow.cli.command.ProgressBar;
import dev.cartflow.cli.command.Text;
import dev.cartflow.cli.services.Service;
import dev.cartflow.contracts.Command;
import java.io.IOException;
import java.io.StringReader;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.node.ObjectNode;

@CommandLine.Command(
        name = "publish",
        description = "Send commands, wait for their outcomes and print a summary.",
        customSynopsis = {
            "cartflow publish [OPTIONS] FILE|-",
            "       cartflow publish [OPTIONS] --raw FILE|-",
            "       cartflow publish [OPTIONS] --generate N [--poison PERCENT] [--seed S]"
        })
public final class PublishCommand extends ClientCommand {
    private static final int FILE_BYTES = 256 * 1024 * 1024;
    private static final int MOST_GENERATED = 2_000_000;
    private static final int BAD_LINES_SHOWN = 20;
    private static final long GENERATED_STOCK = 1_000_000_000;

    @Parameters(
            arity = "0..1",
            paramLabel = "FILE|-",
            description = "JSON Lines, one command per line. If any line is bad, none is sent.")
    @Nullable
    String file;

    @Option(names = "--raw", description = "Send each line to Kafka without validation, and do not wait.")
    boolean raw;

    @Option(
            names = "--generate",
            paramLabel = "N",
            description = "Send N records of test traffic, on items named gen-item-*.")
    @Nullable
    Integer generate;

    @Option(
            names = "--poison",
            paramLabel = "PERCENT",
            description = "The percentage of the N records that are invalid.")
    @Nullable
    Double poison;

    @Option(
            names = "--seed",
            paramLabel = "S",
            description = "The same seed gives the same commands. Default: a new one.")
    @Nullable
    Long seed;

    @Option(names = "--no-wait", description = "Return once Kafka has the commands.")
    boolean noWait;

    @Option(
            names = "--timeout",
            paramLabel = "SECONDS",
            description = "Give up after this long with no progress. Default: ${DEFAULT-VALUE}.")
    int timeoutSeconds = 60;

    @Option(
            names = "--topic",
            paramLabel = "NAME",
            description = "The topic for --raw and --poison. Default: the commands topic.")
    @Nullable
    String topic;

    @Option(
            names = "--kafka-config",
            paramLabel = "FILE",
            description = "Kafka producer properties, such as SASL and TLS.")
    @Nullable
    String kafkaConfig;

    @Override
    public Integer call() throws IOException {
        requireRange("--timeout", timeoutSeconds, 1, Duration.ofDays(1).toSeconds());
        if (topic != null && !raw && poison == null) {
            throw wrongUsage(
                    "--topic goes with --raw or --poison. Validated commands always go to the commands topic.");
        }
        if (generate != null && file == null && !raw) {
            return publishTraffic(generate);
        }
        if (generate != null || file == null) {
            throw wrongUsage("Give FILE, --raw FILE or --generate N, and only one of them.");
        }
        if (poison != null || seed != null) {
            throw wrongUsage("--poison and --seed go with --generate.");
        }
        byte[] bytes = terminal().read(file, FILE_BYTES, "A file of commands");
        return raw ? publishRaw(RawLine.split(bytes)) : publishFile(CommandFile.read(bytes));
    }

    private int publishFile(CommandFile checked) {
        if (checked.badCount() > 0) {
            return refuse(checked);
        }
        BulkClient client = client();
        client.send(checked.commands(), sent -> {});
        return finish(client, checked.commands(), Jsons.object(), "");
    }

    private int refuse(CommandFile checked) {
        checked.badLines().stream().limit(BAD_LINES_SHOWN).forEach(bad -> terminal()
                .note("line " + bad.line() + ": " + bad.error()));
        if (checked.badCount() > BAD_LINES_SHOWN) {
            terminal().note("... and " + Text.number(checked.badCount() - BAD_LINES_SHOWN) + " more");
        }
        terminal().note("cartflow: " + Text.count(checked.badCount(), "bad line") + ", so nothing was published.");
        report(
                Jsons.object()
                        .put("accepted", 0)
                        .put("badLines", checked.badCount())
                        .set("errors", Jsons.MAPPER.valueToTree(checked.badLines())),
                () -> {});
        return ExitCode.SOFTWARE;
    }

    private int publishRaw(List<RawLine> lines) throws IOException {
        try (RawTopic target = rawTopic();
                ProgressBar bar = terminal().progress("Sending", lines.size())) {
            for (RawLine line : lines) {
                line.sendTo(target);
                bar.advance(1);
            }
            target.flush();
        }
        report(
                Jsons.object().put("accepted", lines.size()).put("topic", topicName()),
                "Put " + Text.count(lines.size(), "record") + " on " + topicName() + ", unchecked.");
        return ExitCode.OK;
    }

    private int publishTraffic(int total) throws IOException {
        requireRange("--generate", total, 1, MOST_GENERATED);
        double percent = requireNonNullElse(poison, 0.0);
        if (!(percent >= 0 && percent <= 100)) {
            throw wrongUsage("--poison must be from 0 to 100.");
        }
        long chosenSeed = seed != null ? seed : ThreadLocalRandom.current().nextInt(1_000_000_000);
        GeneratedCommands traffic = GeneratedCommands.generate(total, percent, chosenSeed);
        BulkClient client = client();
        try (RawTopic target = traffic.poison().isEmpty() ? null : rawTopic()) {
            api(Service.INVENTORY)
                    .post(
                            "/api/stock",
                            GeneratedCommands.ITEMS.stream()
                                    .map(item -> Map.of("itemId", item, "onHand", GENERATED_STOCK))
                                    .toList());
            if (target == null) {
                client.send(traffic.commands(), sent -> {});
            } else {
                sendMixed(traffic, client, target);
            }
        }
        List<Command> payments =
                traffic.payments(noWait ? Map.of() : client.awaitOutcomes(traffic.checkouts()).pendingOrders);
        client.send(payments, sent -> {});
        return finish(
                client,
                Stream.concat(traffic.commands().stream(), payments.stream()).toList(),
                Jsons.object().put("poison", traffic.poison().size()).put("seed", chosenSeed),
                "; " + Text.count(traffic.poison().size(), "poison record") + "; seed " + chosenSeed);
    }

    /** cart-producer would reject poison records, so they go straight to Kafka, between the chunks. */
    private static void sendMixed(GeneratedCommands traffic, BulkClient client, RawTopic target) {
        Deque<RawLine> waiting = new ArrayDeque<>(traffic.poison());
        client.send(traffic.commands(), sent -> {
            while (!waiting.isEmpty()
                    && waiting.getFirst().number() <= sent + traffic.poison().size() - waiting.size()) {
                waiting.removeFirst().sendTo(target);
            }
        });
        waiting.forEach(line -> line.sendTo(target));
        target.flush();
    }

    private int finish(BulkClient client, List<Command> commands, ObjectNode extra, String extraText) {
        extra.put("accepted", commands.size());
        if (noWait) {
            report(extra, Text.count(commands.size(), "command") + " accepted" + extraText + ".");
            return ExitCode.OK;
        }
        Tally tally = client.awaitOutcomes(commands);
        report(tally.toJson().setAll(extra), tally + extraText + ".");
        if (tally.of(Tally.Result.DEAD_LETTERED) + tally.of(Tally.Result.PARKED) > 0) {
            terminal().note("Some commands wait for an operator. See `cartflow dlt list`.");
        }
        if (tally.of(Tally.Result.PENDING) > 0) {
            throw new CommandFailure("No outcome arrived for " + timeoutSeconds
                    + " s. Kafka keeps the pending commands; see `cartflow status`.");
        }
        if (tally.of(Tally.Result.CONFLICT) > 0) {
            throw new CommandFailure("A commandId was reused for a different command. Give new commands new ids.");
        }
        return ExitCode.OK;
    }

    private BulkClient client() {
        return new BulkClient(api(Service.PRODUCER), terminal(), Duration.ofSeconds(timeoutSeconds));
    }

    private String topicName() {
        return topic != null
                ? topic
                : isRemote() ? RawTopic.DEFAULT_NAME : local().stack().commandsTopic();
    }

    private RawTopic rawTopic() throws IOException {
        Properties properties = new Properties();
        if (kafkaConfig != null) {
            properties.load(new StringReader(
                    new String(terminal().read(kafkaConfig, 1024 * 1024, "A properties file"), UTF_8)));
        }
        return new RawTopic(
                kafka(),
                topicName(),
                properties.stringPropertyNames().stream()
                        .collect(Collectors.toMap(key -> key, properties::getProperty)));
    }
}
