package dev.cartflow.benchmarks.rivals;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.CartEvent;
import dev.cartflow.contracts.EventCodec;
import dev.cartflow.session.reads.Waiters;
import dev.cartflow.session.view.ViewWriter;
import java.util.List;
import org.springframework.context.ApplicationContext;

/** One Redis call per record. It is spared the checkpoints with which Cartflow's view heals. */
public record TextbookSession(ApplicationContext context) implements Rival {
    @Override
    public Runnable start(int threads, int lingerMillis) {
        Clients clients = new Clients(context);
        ViewWriter view = context.getBean(ViewWriter.class);
        Waiters waiters = context.getBean(Waiters.class);
        return Listeners.start(clients, clients.topics().events(), threads, (record, acknowledgment) -> {
            List<CartEvent> event = List.of(EventCodec.decode(record.value()));
            view.write(event, List.of());
            waiters.written(event);
            requireNonNull(acknowledgment).acknowledge();
        });
    }
}
