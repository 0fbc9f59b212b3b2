package dev.cartflow.systemtests.guarantees;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/** A cart's commands take effect in the order accepted. Kafka defines that order within one partition. */
final class InOrder implements Checker {
    @Override
    public void check(History history, Stores stores, Consumer<String> breach) {
        for (String cartId : history.cartIds()) {
            Map<String, History.Accepted> commands = history.commands(cartId);
            Map<Integer, Deque<String>> queues = new HashMap<>();
            commands.forEach((id, accepted) -> queues.computeIfAbsent(accepted.partition(), p -> new ArrayDeque<>())
                    .add(id));
            for (String done : history.outcomes(cartId).keySet()) {
                History.Accepted accepted = commands.get(done);
                String due = accepted == null
                        ? done
                        : queues.get(accepted.partition()).remove();
                if (!due.equals(done)) {
                    breach.accept("in " + cartId + ", " + done + " overtook " + due);
                    break;
                }
            }
        }
    }
}
