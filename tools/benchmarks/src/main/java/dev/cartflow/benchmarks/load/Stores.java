package dev.cartflow.benchmarks.load;

import static java.util.Objects.requireNonNull;

import dev.cartflow.benchmarks.rig.BenchFailure;
import dev.cartflow.benchmarks.rig.Http;
import dev.cartflow.benchmarks.rig.Rig;
import dev.cartflow.benchmarks.rig.Side;
import dev.cartflow.cli.services.Service;
import dev.cartflow.contracts.Command;
import dev.cartflow.session.view.Keys;
import io.lettuce.core.KeyScanCursor;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScanCursor;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** A side's stores: emptied before a round, and weighed after it. */
record Stores(Rig rig, Side side) {
    private static final Pattern USED_MEMORY = Pattern.compile("used_memory:(\\d+)");

    /** Every round starts from the same state, with no dirty pages left by the side before. */
    void reset(byte[] stockFile) {
        side.deployment()
                .sql()
                .execute("TRUNCATE inventory.stock, inventory.carts, inventory.cart_lines, inventory.outcomes");
        ScanCursor cursor = ScanCursor.INITIAL;
        // The checkpoints stay, or the view would read the whole topic again.
        while (!cursor.isFinished()) {
            KeyScanCursor<String> page = side.deployment().redis().scan(cursor, ScanArgs.Builder.limit(10_000));
            String[] keys = page.getKeys().stream()
                    .filter(key -> !key.equals(Keys.LIVE.checkpoints()))
                    .toArray(String[]::new);
            if (keys.length > 0) {
                side.deployment().redis().del(keys);
            }
            cursor = page;
        }
        Http.call(
                side.deployment().url(Service.INVENTORY) + "/api/stock",
                stockFile,
                Map.of("Content-Type", "text/csv"),
                200);
        side.deployment().sql().execute("CHECKPOINT");
    }

    Map<String, Long> bytes() {
        Map<String, Long> bytes = new LinkedHashMap<>();
        bytes.put(
                "PostgreSQL",
                requireNonNull(side.deployment()
                        .sql()
                        .queryForObject(
                                "SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables WHERE schemaname = 'inventory'",
                                Long.class)));
        bytes.put(
                "Redis",
                Long.parseLong(USED_MEMORY
                        .matcher(side.deployment().redis().info("memory"))
                        .results()
                        .findFirst()
                        .orElseThrow()
                        .group(1)));
        bytes.put(
                "Kafka",
                BenchFailure.unless("weigh the topics", () -> rig.admin()
                                .describeLogDirs(List.of(1))
                                .allDescriptions()
                                .get())
                        .values()
                        .stream()
                        .flatMap(folders -> folders.values().stream())
                        .flatMap(folder -> folder.replicaInfos().entrySet().stream())
                        .filter(replica -> List.of(
                                        side.deployment().commandsTopic(),
                                        side.deployment().eventsTopic())
                                .contains(replica.getKey().topic()))
                        .mapToLong(replica -> replica.getValue().size())
                        .sum());
        return bytes;
    }

    boolean viewHas(Collection<Command> commands) {
        String[] keys = commands.stream()
                .map(command -> Keys.LIVE.outcome(command.cartId(), command.commandId()))
                .toArray(String[]::new);
        return side.deployment().redis().exists(keys) == keys.length;
    }

    boolean tableHas(Collection<Command> commands) {
        return commands.stream().allMatch(command -> !side.deployment()
                .sql()
                .queryForList(
                        "SELECT 1 FROM inventory.outcomes WHERE cart_id = ? AND command_id = ?",
                        command.cartId(),
                        command.commandId())
                .isEmpty());
    }
}
