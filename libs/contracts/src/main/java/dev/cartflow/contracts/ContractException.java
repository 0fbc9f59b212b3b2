package dev.cartflow.contracts;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** Input that is not a command or an event. The message names the cause and never quotes the input. */
public final class ContractException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public enum Kind {
        /** Not a JSON object. */
        MALFORMED,
        INVALID,
        UNSUPPORTED_VERSION
    }

    private final Kind kind;
    private final @Nullable String field;

    ContractException(Kind kind, @Nullable String field, String message) {
        super(message);
        this.kind = kind;
        this.field = field;
    }

    static ContractException malformed(String message) {
        return new ContractException(Kind.MALFORMED, null, message);
    }

    static ContractException invalid(String field, String problem) {
        return new ContractException(Kind.INVALID, field, field + " " + problem);
    }

    static ContractException unsupportedVersion(long version) {
        return new ContractException(
                Kind.UNSUPPORTED_VERSION, "schemaVersion", "schemaVersion " + version + " is newer than 1");
    }

    /** The same problem, in an element of an array. */
    ContractException within(String element) {
        return new ContractException(kind, element + '.' + field, element + '.' + getMessage());
    }

    public Kind kind() {
        return kind;
    }

    public @Nullable String field() {
        return field;
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
