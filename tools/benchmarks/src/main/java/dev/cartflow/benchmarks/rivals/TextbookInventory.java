package dev.cartflow.benchmarks.rivals;

import org.springframework.context.ApplicationContext;

/** One transaction per record. It does not wait for its event, which is quicker and could lose one in a crash. */
public record TextbookInventory(ApplicationContext context) implements Rival {
    @Override
    public Running start(int threads) {
        Clients clients = new Clients(context);
        RecordWork work = new RecordWork(clients);
        Running listeners = Listeners.records(clients, clients.topics().commands(), threads, work::process);
        return () -> {
            listeners.stop();
            work.close();
        };
    }
}
