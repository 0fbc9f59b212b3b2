package dev.cartflow.inventory.commands;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.contracts.ContractException;
import dev.cartflow.messaging.Failure;
import dev.cartflow.messaging.PoisonException;
import dev.cartflow.postgres.RecordReader;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** The key is the cart id. Upkeep commands bypass a blocked cart's queue, so its holds still expire. */
final class CommandReader implements RecordReader<Command> {
    @Override
    public Command read(ConsumerRecord<byte[], byte[]> record) {
        try {
            return CommandCodec.decode(record.value());
        } catch (ContractException e) {
            throw new PoisonException(Failure.Reason.valueOf(e.kind().name()), e);
        }
    }

    @Override
    public String key(Command command) {
        return command.cartId();
    }

    @Override
    public String id(Command command) {
        return command.commandId();
    }

    @Override
    public Role role(Command command) {
        return switch (command.type().sender()) {
            case SHOPPER, BACK_END, NOBODY -> Role.ORDERED;
            case UPKEEP -> Role.ASIDE;
            case DEAD_LETTER -> Role.DISCARD;
        };
    }

    @Override
    public @Nullable String otherKey(Command command) {
        return sourceCart(command);
    }

    /** Null unless the command is a merge. */
    static @Nullable String sourceCart(Command command) {
        return command.action() instanceof Action.MergeCart merge ? merge.fromCartId() : null;
    }

    @Override
    public @Nullable Failure refusal(Command command) {
        return command.action() instanceof Action.Unsupported unsupported
                ? Failure.of(Failure.Reason.UNSUPPORTED_VERSION, unsupported.problem(), 1)
                : null;
    }
}
