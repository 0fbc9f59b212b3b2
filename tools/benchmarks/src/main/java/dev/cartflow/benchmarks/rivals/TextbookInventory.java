package dev.cartflow.benchmarks.rivals;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.CommandCodec;
import io.micrometer.observation.ObservationRegistry;
import io.opentelemetry.api.trace.Span;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;
import org.springframework.kafka.core.DefaultKafkaProducerFactory;
import org.springframework.kafka.core.KafkaTemplate;

/** One transaction per record. It does not wait for the event: the offset is acknowledged when Kafka has it. */
public final class TextbookInventory implements Rival {
    private final Clients clients;
    private final Listeners listeners;
    private final RecordStore store;
    private @Nullable DefaultKafkaProducerFactory<byte[], byte[]> producers;

    TextbookInventory(ApplicationContext context) {
        this.clients = new Clients(context);
        this.listeners = new Listeners(clients, clients.topics().commands());
        this.store = new RecordStore(context);
    }

    @Override
    public void tune(int threads, int lingerMillis) {
        listeners.stop();
        if (producers != null) {
            producers.destroy();
        }
        producers = new DefaultKafkaProducerFactory<>(clients.producer(lingerMillis));
        KafkaTemplate<byte[], byte[]> kafka = new KafkaTemplate<>(producers);
        kafka.setObservationEnabled(true);
        kafka.setObservationRegistry(clients.context().getBean(ObservationRegistry.class));
        kafka.afterSingletonsInstantiated();
        String events = clients.topics().events();
        kafka.partitionsFor(events);
        listeners.start(threads, (record, acknowledgment) -> {
            byte[] event = store.decide(
                    CommandCodec.decode(record.value()),
                    Span.current().getSpanContext().getTraceId());
            var unused = kafka.send(events, record.key(), event).thenRun(requireNonNull(acknowledgment)::acknowledge);
        });
    }
}
