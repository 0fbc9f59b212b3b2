package dev.cartflow.benchmarks.rivals;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.EventCodec;
import dev.cartflow.session.reads.Waiters;
import dev.cartflow.session.view.ViewWriter;
import java.util.List;
import org.springframework.context.ApplicationContext;

/** One Redis call per record. It is spared the checkpoints with which Cartflow's view heals. */
public final class TextbookSession implements Rival {
    private final Listeners listeners;
    private final ViewWriter view;
    private final Waiters waiters;

    TextbookSession(ApplicationContext context, ViewWriter view, Waiters waiters) {
        Clients clients = new Clients(context);
        this.listeners = new Listeners(clients, clients.topics().events());
        this.view = view;
        this.waiters = waiters;
    }

    @Override
    public void tune(int threads, int lingerMillis) {
        listeners.stop();
        listeners.start(threads, (record, acknowledgment) -> {
            List<CartEvent> event = List.of(EventCodec.decode(record.value()));
            view.write(event, List.of());
            waiters.written(event);
            requireNonNull(acknowledgment).acknowledge();
        });
    }
}
