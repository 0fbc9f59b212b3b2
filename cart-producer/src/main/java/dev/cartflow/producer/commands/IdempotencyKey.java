package dev.cartflow.producer.commands;

import dev.cartflow.contracts.ContractException;
import dev.cartflow.contracts.Ids;
import dev.cartflow.web.ApiException;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The header that names a command, so that its sender can safely send it again. */
final class IdempotencyKey {
    static final String HEADER = "Idempotency-Key";
    static final String DESCRIPTION = "The commandId. A repeat under it has no effect, and gets the first outcome";

    private IdempotencyKey() {}

    /** The key, quoted or bare, or a new id if there is none. */
    static String commandId(@Nullable String header) {
        if (header == null) {
            return UUID.randomUUID().toString();
        }
        boolean quoted = header.length() >= 2 && header.startsWith("\"") && header.endsWith("\"");
        try {
            return Ids.commandId(quoted ? header.substring(1, header.length() - 1) : header);
        } catch (ContractException e) {
            throw ApiException.invalid(HEADER, "The " + HEADER + " is the commandId, and " + e.getMessage());
        }
    }
}
