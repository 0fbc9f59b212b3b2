package dev.cartflow.inventory.batch;

import dev.cartflow.contracts.Command;

/** What makes a command the same command. */
public record CommandKey(String cartId, String commandId) {
    public static CommandKey of(Command command) {
        return new CommandKey(command.cartId(), command.commandId());
    }
}
