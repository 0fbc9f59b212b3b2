package dev.cartflow.cli.faults;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.inventory.carts.Rules;
import dev.cartflow.messaging.BatchHandler;
import dev.cartflow.messaging.Delivery;
import dev.cartflow.messaging.Effects;
import dev.cartflow.messaging.ForwardingHandler;
import java.util.List;
import org.springframework.beans.factory.config.BeanPostProcessor;

/** Wraps the consumers' beans to inject the active faults. The services react with their normal code. */
public final class FaultInjector implements BeanPostProcessor {
    private final Faults faults;

    public FaultInjector(Faults faults) {
        this.faults = faults;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof Rules rules) {
            return failing(rules);
        }
        return switch (name) {
            case "commandHandler" -> new Faulty<>((BatchHandler<?>) bean, Stage.INVENTORY);
            case "eventHandler" -> new Faulty<>((BatchHandler<?>) bean, Stage.SESSION);
            default -> bean;
        };
    }

    /** Throwing from the rules spares the commands that never reach them: duplicates and parked commands. */
    private Rules failing(Rules rules) {
        return (command, cart, shop, now) -> {
            if (command.action() instanceof Action.OnItem action) {
                faults.check(action.itemId(), Stage.INVENTORY);
            }
            command.action().lines().forEach(line -> faults.check(line.itemId(), Stage.INVENTORY));
            return rules.decide(command, cart, shop, now);
        };
    }

    private final class Faulty<T> extends ForwardingHandler<T> {
        private final Stage stage;

        Faulty(BatchHandler<T> handler, Stage stage) {
            super(handler);
            this.stage = stage;
        }

        @Override
        public void handle(List<Delivery<T>> batch, Effects effects) {
            faults.pause(stage);
            for (Delivery<T> delivery : batch) {
                // Snapshots never fail, because they repair the read model after a discard.
                if (delivery.value() instanceof CartEvent event && event.type() != CommandType.REPUBLISH_CART) {
                    event.lines().forEach(line -> faults.check(line.itemId(), stage));
                }
            }
            super.handle(batch, effects);
        }

        @Override
        public void canary() {
            faults.pause(stage);
            super.canary();
        }
    }
}
