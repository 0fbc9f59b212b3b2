package dev.cartflow.benchmarks.rivals;

import static java.util.Objects.requireNonNull;

import dev.cartflow.contracts.CommandCodec;
import io.micrometer.observation.ObservationRegistry;
import io.opentelemetry.api.trace.Span;
import org.springframework.context.ApplicationContext;
import org.springframework.kafka.core.DefaultKafkaProducerFactory;
import org.springframework.kafka.core.KafkaTemplate;

/** One transaction per record. It does not wait for the event: the offset is acknowledged when Kafka has it. */
public record TextbookInventory(ApplicationContext context) implements Rival {
    @Override
    public Runnable start(int threads, int lingerMillis) {
        Clients clients = new Clients(context);
        RecordStore store = new RecordStore(context);
        var producers = new DefaultKafkaProducerFactory<byte[], byte[]>(clients.producer(lingerMillis));
        KafkaTemplate<byte[], byte[]> kafka = new KafkaTemplate<>(producers);
        kafka.setObservationEnabled(true);
        kafka.setObservationRegistry(context.getBean(ObservationRegistry.class));
        kafka.afterSingletonsInstantiated();
        String events = clients.topics().events();
        kafka.partitionsFor(events);
        Runnable stopListeners =
                Listeners.start(clients, clients.topics().commands(), threads, (record, acknowledgment) -> {
                    byte[] event = store.decide(
                            CommandCodec.decode(record.value()),
                            Span.current().getSpanContext().getTraceId());
                    var unused = kafka.send(events, record.key(), event)
                            .thenRun(requireNonNull(acknowledgment)::acknowledge);
                });
        return () -> {
            stopListeners.run();
            producers.destroy();
        };
    }
}
