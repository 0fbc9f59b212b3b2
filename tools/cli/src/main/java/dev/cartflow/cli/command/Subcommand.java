package dev.cartflow.cli.command;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.ContractException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(sortOptions = false, abbreviateSynopsis = true)
public abstract class Subcommand implements Callable<Integer> {
    @Spec
    @Nullable
    CommandSpec spec;

    protected final Terminal terminal() {
        return globals().terminal;
    }

    protected final Path dataDir() {
        Path given = globals().dataDir;
        return (given != null ? given : Path.of(environment("CARTFLOW_DATA_DIR").orElse(".cartflow")))
                .toAbsolutePath()
                .normalize();
    }

    /** The exception that ends a subcommand with exit code 2. */
    protected final ParameterException wrongUsage(String message) {
        return new ParameterException(requireNonNull(spec).commandLine(), message);
    }

    protected final void requireRange(String name, long value, long least, long most) {
        if (value < least || value > most) {
            throw wrongUsage(name + " must be from " + least + " to " + most + ".");
        }
    }

    /** Applies one of the checks of {@link Ids} to an argument. */
    protected final String validId(String id, Consumer<String> check) {
        try {
            check.accept(id);
            return id;
        } catch (ContractException e) {
            throw wrongUsage(e.getMessage());
        }
    }

    protected static Optional<String> environment(String name) {
        return Optional.ofNullable(System.getenv(name)).filter(value -> !value.isBlank());
    }

    private Globals globals() {
        return (Globals) requireNonNull(requireNonNull(spec).root().mixins().get(Globals.NAME))
                .userObject();
    }
}
