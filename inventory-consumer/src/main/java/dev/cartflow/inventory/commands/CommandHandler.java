package dev.cartflow.inventory.commands;

import dev.cartflow.contracts.Action;
import dev.cartflow.contracts.Command;
import dev.cartflow.contracts.CommandCodec;
import dev.cartflow.contracts.CommandType;
import dev.cartflow.contracts.ContractException;
import dev.cartflow.inventory.batch.BatchStore;
import dev.cartflow.inventory.carts.Rules;
import dev.cartflow.inventory.parking.Drain;
import dev.cartflow.inventory.upkeep.ForgottenCommands;
import dev.cartflow.messaging.BatchHandler;
import dev.cartflow.messaging.Delivery;
import dev.cartflow.messaging.Effects;
import dev.cartflow.messaging.Failure;
import dev.cartflow.messaging.PoisonException;
import dev.cartflow.messaging.SqlFailures;
import dev.cartflow.messaging.TopicSettings;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.function.Predicate;
import javax.sql.DataSource;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

@Component
class CommandHandler implements BatchHandler<Command> {
    private final BatchStore store;
    private final Rules rules;
    private final Drain drain;
    private final ForgottenCommands forgotten;
    private final CommandMetrics metrics;
    private final String eventsTopic;

    CommandHandler(
            DataSource dataSource,
            TimeLimiterRegistry timeLimiters,
            Rules rules,
            Drain drain,
            ForgottenCommands forgotten,
            CommandMetrics metrics,
            TopicSettings topics) {
        this.store = new BatchStore(
                dataSource,
                timeLimiters.timeLimiter("inventory").getTimeLimiterConfig().getTimeoutDuration());
        this.rules = rules;
        this.drain = drain;
        this.forgotten = forgotten;
        this.metrics = metrics;
        this.eventsTopic = topics.events();
    }

    @Override
    public Command decode(ConsumerRecord<byte[], byte[]> record) {
        try {
            Command command = CommandCodec.decode(record.value());
            metrics.checkRoute(record, command);
            return command;
        } catch (ContractException e) {
            throw new PoisonException(Failure.Reason.valueOf(e.kind().name()), e);
        }
    }

    @Override
    public String orderingKey(Command command) {
        return command.cartId();
    }

    @Override
    public void handle(List<Delivery<Command>> batch, Effects effects) {
        run(batch, batch.stream().map(Delivery::value).toList(), null, effects);
    }

    @Override
    public void giveUp(Delivery<Command> delivery, Failure failure, Effects effects) {
        // Only the ids are looked up: the command's lines or stock may be what fails.
        Command ids = new Command(
                delivery.value().commandId(), delivery.value().cartId(), new Action.OnCart(CommandType.DISCARD));
        run(List.of(delivery), List.of(ids), failure, effects);
    }

    private void run(
            List<Delivery<Command>> batch, List<Command> touching, @Nullable Failure failure, Effects effects) {
        Predicate<ConsumerRecord<?, ?>> isForgotten = forgotten.among(batch);
        Replies committed = store.transact(touching, set -> {
            Replies replies = new Replies(eventsTopic);
            Dispatcher dispatcher =
                    new Dispatcher(set, rules, Instant.now().truncatedTo(ChronoUnit.MILLIS), replies, isForgotten);
            batch.forEach(delivery -> dispatcher.take(delivery, failure));
            return replies;
        });
        committed.addTo(effects, drain);
        metrics.count(committed);
    }

    @Override
    public void canary() {
        store.canary();
    }

    @Override
    public boolean isOutage(Throwable failure) {
        return SqlFailures.isOutage(failure);
    }

    @Override
    public String store() {
        return "postgresql";
    }
}
