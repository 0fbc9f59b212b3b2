package dev.cartflow.inventory.parking;

import static java.util.Objects.requireNonNull;

import dev.cartflow.messaging.StoredRecord;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Moves a queue on, a page at a time, after Kafka has acknowledged what a batch made of it. */
@Component
public class Drain {
    private static final int PAGE = 200;
    private static final int PAGE_BYTES = 256 * 1024;

    private final JdbcClient jdbc;

    Drain(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** Returns the records to consume next: all up to the first that waits for an operator. */
    public List<ConsumerRecord<byte[], byte[]>> next(ParkedQueue queue) {
        jdbc.sql(
                        "DELETE FROM inventory.parked_commands WHERE cart_id = ? AND command_id = ANY (?) AND state = 'SETTLED'")
                .params(queue.cartId(), queue.published().toArray(String[]::new))
                .update();
        jdbc.sql("""
                        UPDATE inventory.parked_commands SET state = 'DEAD_LETTERED'
                        WHERE cart_id = ? AND command_id = ANY (?) AND state = 'FAILED'""")
                .params(queue.cartId(), queue.lettered().toArray(String[]::new))
                .update();
        return jdbc
                .sql("""
                        SELECT * FROM (
                            SELECT *, sum(octet_length(record)) OVER (ORDER BY seq) - octet_length(record) AS bytes_before
                            FROM inventory.parked_commands WHERE cart_id = ? ORDER BY seq LIMIT ?) page
                        WHERE bytes_before < ? ORDER BY seq""")
                .params(queue.cartId(), PAGE, PAGE_BYTES)
                .query((row, number) -> ParkedCommand.read(row))
                .list()
                .stream()
                .takeWhile(command -> command.state() != ParkedCommand.State.DEAD_LETTERED)
                .map(command -> StoredRecord.read(requireNonNull(command.record())))
                .toList();
    }
}
