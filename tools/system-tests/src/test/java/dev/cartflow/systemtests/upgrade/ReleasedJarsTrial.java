package dev.cartflow.systemtests.upgrade;

import static dev.cartflow.systemtests.harness.Threads.OWN_THREAD;
import static dev.cartflow.systemtests.harness.Waits.eventually;
import static dev.cartflow.systemtests.harness.Waits.throughout;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.JarInstance;
import dev.cartflow.systemtests.harness.Shop;
import dev.cartflow.systemtests.harness.Stack;
import dev.cartflow.systemtests.harness.Traffic;
import dev.cartflow.systemtests.letters.Desk;
import dev.cartflow.systemtests.model.CartCommand;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.util.ClassUtils;
import tools.jackson.databind.JsonNode;

/** Runs the jars of a release. It runs only by name, with {@code -Dreleased.tree} set to a built checkout. */
class ReleasedJarsTrial {
    private final Path tree = Path.of(System.getProperty("released.tree"));
    private final Stack stack = new Stack(new EmptyServers(Stack.shared()), Release.AGELESS);
    private final Shop shop = new Shop(stack);
    private final Desk desk = new Desk(stack.deadLetter());

    @BeforeEach
    void startTheRelease() {
        Stream.of(Service.values())
                .map(service -> stack.services().restartAsJar(tree, service, Map.of()))
                .toList()
                .forEach(JarInstance::awaitReady);
    }

    @AfterEach
    void stop() {
        stack.close();
    }

    @Test
    void upgradeUnderTraffic() throws IOException {
        Traffic plain = new Traffic(shop, 1, 200);
        Traffic traffic = Release.of(tree).storesOrders() ? plain.withOrdersAndMerges() : plain;
        String jinx = shop.item(100);
        AtomicBoolean done = new AtomicBoolean();
        CompletableFuture<Void> clients = CompletableFuture.runAsync(
                () -> {
                    while (!done.get()) {
                        List<CartCommand> batch = traffic.next(20);
                        eventually(() -> shop.postAll(batch).expect(202));
                        throughout(Duration.ofMillis(100), () -> {});
                    }
                },
                OWN_THREAD);

        for (Service service : List.of(Service.SESSION, Service.DEAD_LETTER, Service.INVENTORY, Service.PRODUCER)) {
            stack.failItemInPostgres(jinx);
            List<CartCommand> blocking =
                    List.of(shop.cart().add(jinx, 1), shop.cart().add(jinx, 1));
            shop.publish(blocking);
            List<JsonNode> letters = blocking.stream()
                    .map(command -> shop.openLetter(command.cartId()))
                    .toList();
            stack.heal();

            stack.services().restartAsJar(service, Map.of()).awaitReady();

            shop.replay(letters.get(0));
            shop.discard(letters.get(1));
            assertThat(shop.results(blocking)).containsExactly("APPLIED", "DISCARDED");
            desk.await(letters.get(0), "RESOLVED", 1);
            eventually(() ->
                    shop.post(shop.cart().add(jinx, 1), "Prefer", "wait=10").expect(200));
        }
        stack.cartflow("rebuild-carts").expect(0);
        done.set(true);
        clients.join();

        assertThat(shop.results(traffic.commands())).doesNotContain("DISCARDED");
        stack.guarantees().assertHold();
        stack.cartflow("audit").expect(0);
        System.out.println("Upgraded under " + traffic.commands().size() + " commands");
    }

    @Test
    void writeTheFixtures() throws IOException {
        Release release = Release.of(tree);
        Files.createDirectories(release.surface().getParent());
        Files.write(release.surface(), surface(release));
        new FixtureWriter(release, stack).write();
    }

    private Set<String> surface(Release release) throws IOException {
        Surface surface = new Surface();
        surface.addSettings(tree);
        surface.addRoutes(stack);
        List<Path> folders = Stream.concat(
                        Stream.of(tree.resolve("tools/cli/target/classes")),
                        release.apiPackages().stream().map(this::classesOf))
                .toList();
        try (URLClassLoader loader = new ReleasedClasses(folders)) {
            surface.addFlags(List.of(), command -> help(loader, command));
            for (String api : release.apiPackages()) {
                String folder = "dev/cartflow/" + api + "/";
                try (Stream<Path> files = Files.list(classesOf(api).resolve(folder))) {
                    files.map(file -> folder + file.getFileName())
                            .filter(name -> name.matches("[\\w/]+\\.class"))
                            .forEach(name -> surface.addType(ClassUtils.resolveClassName(
                                    name.replace(".class", "").replace('/', '.'), loader)));
                }
            }
        }
        return surface.lines();
    }

    private Path classesOf(String apiPackage) {
        return tree.resolve("libs/" + apiPackage.replaceFirst("/.*", "") + "/target/classes");
    }

    private static String help(ClassLoader loader, List<String> command) {
        StringWriter text = new StringWriter();
        PrintWriter out = new PrintWriter(text, true);
        String[] arguments =
                Stream.concat(command.stream(), Stream.of("--help")).toArray(String[]::new);
        try {
            loader.loadClass("dev.cartflow.cli.Cartflow")
                    .getMethod("run", InputStream.class, PrintWriter.class, PrintWriter.class, String[].class)
                    .invoke(null, InputStream.nullInputStream(), out, out, arguments);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("The released command line cannot be called", e);
        }
        return text.toString();
    }

    /** The release's own classes come before today's. */
    private static final class ReleasedClasses extends URLClassLoader {
        ReleasedClasses(List<Path> folders) throws IOException {
            super(new URL[0], ReleasedJarsTrial.class.getClassLoader());
            for (Path folder : folders) {
                addURL(folder.toUri().toURL());
            }
        }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            Class<?> loaded = findLoadedClass(name);
            if (loaded != null) {
                return loaded;
            }
            return findResource(name.replace('.', '/') + ".class") == null
                    ? super.loadClass(name, resolve)
                    : findClass(name);
        }
    }
}
