package dev.cartflow.systemtests.upgrade;

import dev.cartflow.systemtests.harness.Workspace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A released format version, and the files that hold what it offered and stored. {@link ReleasedJarsTrial} writes them. */
enum Release {
    /** Commit feec127. */
    V1(1, List.of("contracts", "messaging", "web")),
    /** Commit 5c1a5a9. */
    V3(3, List.of("contracts", "messaging", "messaging/testing", "postgres", "web"));

    private static final String A_CENTURY = "36500d";

    /** The stored state keeps its dates, so nothing in it may come of age. */
    static final Map<String, String> AGELESS = Map.of(
            "cartflow.hold-ttl", A_CENTURY,
            "cartflow.inventory.idle-ttl", "36600d",
            "cartflow.inventory.outcome-retention", A_CENTURY,
            "cartflow.dead-letter.retention", A_CENTURY);

    private final int format;

    @SuppressWarnings("ImmutableEnumChecker")
    private final List<String> apiPackages;

    Release(int format, List<String> apiPackages) {
        this.format = format;
        this.apiPackages = apiPackages;
    }

    /** A format version is the number of the last migration in either schema. */
    static Release of(Path tree) throws IOException {
        try (Stream<Path> inventory = Files.walk(tree.resolve("inventory-consumer/src/main/resources/db"));
                Stream<Path> letters = Files.walk(tree.resolve("dead-letter/src/main/resources/db"))) {
            return valueOf("V"
                    + Stream.concat(inventory, letters)
                            .map(file -> file.getFileName().toString())
                            .filter(name -> name.matches("V\\d+__.*"))
                            .mapToInt(name -> Integer.parseInt(name.substring(1, name.indexOf('_'))))
                            .max()
                            .orElseThrow());
        }
    }

    static List<String> lines(Path file) {
        return Workspace.read(file).lines().toList();
    }

    /** As Flyway's target. The question mark allows for a schema that has no migration of this version. */
    String lastMigration() {
        return format + "?";
    }

    /** As folders below {@code dev/cartflow}. Each begins with the name of its module. */
    List<String> apiPackages() {
        return apiPackages;
    }

    /** With stored orders came caps, merges and stale carts. */
    boolean storesOrders() {
        return format >= 3;
    }

    Path surface() {
        return file("surface.txt");
    }

    Path stored() {
        return file("stored.jsonl");
    }

    /** The released services' responses about the stored state. */
    Path responses() {
        return file("answers.jsonl");
    }

    private Path file(String name) {
        return Workspace.root().resolve("tools/system-tests/src/test/resources/v" + format + "/" + name);
    }
}
