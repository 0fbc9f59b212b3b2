package dev.cartflow.benchmarks.rivals;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.messaging.Tracing;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.context.Context;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** The inventory stage for one record: its transaction, then its event. */
public final class RecordWork implements AutoCloseable {
    private final RecordStore store;
    private final Traces traces;
    private final Tracing headers;
    private final Producer<byte[], byte[]> producer;
    private final String events;

    public RecordWork(Clients clients) {
        this.store = new RecordStore(clients.context());
        this.traces = new Traces(clients.context());
        this.headers = clients.context().getBean(Tracing.class);
        this.producer = clients.producer();
        this.events = clients.topics().events();
    }

    public void process(ConsumerRecord<?, byte[]> record) {
        Context trace = traces.process(headers, record);
        Command command = CommandCodec.decode(record.value());
        byte[] event = store.decide(command, trace).json();
        traces.send(
                producer,
                new ProducerRecord<>(events, command.cartId().getBytes(UTF_8), event),
                trace,
                Span.fromContext(trace)::end);
    }

    @Override
    public void close() {
        producer.close();
    }
}
