package dev.cartflow.benchmarks.rivals;

import java.util.List;
import org.springframework.context.ApplicationContext;

/** One Redis call per record. */
public record TextbookSession(ApplicationContext context) implements Rival {
    @Override
    public Running start(int threads) {
        Clients clients = new Clients(context);
        ViewWork work = new ViewWork(context);
        return Listeners.records(clients, clients.topics().events(), threads, record -> work.process(List.of(record)));
    }
}
