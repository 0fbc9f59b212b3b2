package dev.cartflow.benchmarks.rivals;

import dev.cartflow.contracts.Command;
import dev.cartflow.inventory.batch.BatchStore;
import dev.cartflow.inventory.batch.CommandKey;
import dev.cartflow.inventory.carts.Cart;
import dev.cartflow.inventory.carts.Decision;
import dev.cartflow.inventory.carts.Rules;
import dev.cartflow.inventory.commands.Events;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import javax.sql.DataSource;
import org.springframework.context.ApplicationContext;

/** Cartflow's set-based SQL and rules, with no parking, guards or metrics around them. */
final class SetStore {
    private final BatchStore store;
    private final Rules rules;

    SetStore(ApplicationContext context) {
        this.store = new BatchStore(context.getBean(DataSource.class), Duration.ofMinutes(1));
        this.rules = context.getBean(Rules.class);
    }

    List<Decided> decide(List<Command> commands, IntFunction<String> traceIds) {
        return store.transact(commands, set -> {
            Instant now = Instant.now();
            Events events = new Events(now);
            List<Decided> all = new ArrayList<>(commands.size());
            for (Command command : commands) {
                byte[] stored = set.outcome(CommandKey.of(command));
                if (stored != null) {
                    all.add(Decided.before(stored));
                    continue;
                }
                Cart cart = set.cart(command.cartId());
                Decision decision = rules.decide(command, cart, set, now);
                if (decision instanceof Decision.Changed change) {
                    set.apply(cart, change, now);
                }
                Decided decided = Decided.now(
                        events.decided(command, cart, decision, now.toEpochMilli(), traceIds.apply(all.size())));
                set.recordOutcome(CommandKey.of(command), decided.json());
                all.add(decided);
            }
            return all;
        });
    }
}
