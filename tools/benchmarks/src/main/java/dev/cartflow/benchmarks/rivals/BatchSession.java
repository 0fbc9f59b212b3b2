package dev.cartflow.benchmarks.rivals;

import org.springframework.context.ApplicationContext;

/** One Redis call per poll. */
public record BatchSession(ApplicationContext context) implements Rival {
    @Override
    public Running start(int threads) {
        Clients clients = new Clients(context);
        return Listeners.batches(clients, clients.topics().events(), threads, new ViewWork(context)::process);
    }
}
