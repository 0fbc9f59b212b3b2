package dev.cartflow.messaging;

import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * How each consumer of a service works.
 *
 * @param batchSize the most records in one call of the handler
 * @param concurrency the Kafka consumers in this instance
 * @param buffer the most bytes of records that each one reads ahead
 * @param drainTimeout how long a stopping service may finish what it has read
 */
@ConfigurationProperties(prefix = "cartflow.consumer", ignoreUnknownFields = false)
public record ConsumerSettings(
        @DefaultValue("2000") int batchSize,
        @DefaultValue("1") int concurrency,
        @DefaultValue("16MB") DataSize buffer,
        @DefaultValue("10s") Duration drainTimeout) {
    public ConsumerSettings {
        Settings.require(batchSize >= 1 && batchSize <= 20_000, "cartflow.consumer.batch-size must be from 1 to 20000");
        Settings.require(concurrency >= 1 && concurrency <= 64, "cartflow.consumer.concurrency must be from 1 to 64");
        Settings.require(buffer.toMegabytes() >= 1, "cartflow.consumer.buffer must be 1MB or more");
        Settings.requirePositive(drainTimeout, "cartflow.consumer.drain-timeout");
    }
}
