package dev.cartflow.inventory.commands;

import dev.cartflow.contracts.Command;
import dev.cartflow.inventory.InventoryApplication;
import dev.cartflow.inventory.InventorySettings;
import dev.cartflow.inventory.carts.Rules;
import dev.cartflow.inventory.gate.RecoveryGate;
import dev.cartflow.messaging.BatchHandler;
import dev.cartflow.messaging.Consumers;
import dev.cartflow.messaging.ForwardingHandler;
import dev.cartflow.messaging.ResilientConsumer;
import dev.cartflow.messaging.Settings;
import dev.cartflow.messaging.Subscription;
import dev.cartflow.messaging.TopicSettings;
import dev.cartflow.postgres.Inbox;
import dev.cartflow.postgres.InboxUpkeep;
import dev.cartflow.postgres.Inboxes;
import dev.cartflow.postgres.Keyed;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import javax.sql.DataSource;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.transaction.PlatformTransactionManager;

/** Connects the commands topic to the rules, through an inbox. */
@Configuration(proxyBeanMethods = false)
class CommandConfiguration {
    private static final String DECORATORS = "inventory";

    private final Subscription subscription;

    CommandConfiguration(TopicSettings topics, InventorySettings settings) {
        Settings.require(
                settings.outcomeRetention().compareTo(topics.retention()) > 0,
                "cartflow.inventory.outcome-retention must be longer than cartflow.topics.retention, or a command read again could apply twice");
        this.subscription = Subscription.topic(InventoryApplication.NAME, DECORATORS, topics.commands());
    }

    @Bean
    Inbox<Command> commandInbox(
            DataSource dataSource,
            PlatformTransactionManager transactions,
            TimeLimiterRegistry timeLimiters,
            InventorySettings settings,
            TopicSettings topics,
            Rules rules,
            CommandMetrics metrics,
            UnpublishedBatches unpublished,
            RecoveryGate gate) {
        return CommandWork.inbox(dataSource)
                .transactionManager(transactions)
                .timeLimit(timeLimiters
                        .timeLimiter(DECORATORS)
                        .getTimeLimiterConfig()
                        .getTimeoutDuration())
                .retention(settings.outcomeRetention())
                .build(new EarlierEventsFirst(
                        new CommandWork(rules, metrics, topics.events(), gate::guard), unpublished));
    }

    /** A bean of its own, which the local stack wraps to inject faults. */
    @Bean
    BatchHandler<Keyed<Command>> commandHandler(Inbox<Command> commandInbox, RecoveryGate gate) {
        return new ForwardingHandler<>(commandInbox) {
            @Override
            public boolean isReady() {
                return gate.isOpen();
            }
        };
    }

    @Bean
    ResilientConsumer commandConsumer(Consumers consumers, BatchHandler<Keyed<Command>> commandHandler) {
        return consumers.create(subscription, commandHandler);
    }

    @Bean
    InboxUpkeep commandUpkeep(Inboxes inboxes, Inbox<Command> inbox, InventorySettings settings, MeterRegistry meters) {
        InboxUpkeep upkeep = inboxes.tend(subscription, inbox, settings.sweepInterval());
        Gauge.builder("cartflow.parked.commands", upkeep::parkedRecords)
                .description("Commands behind a dead letter, in the whole store")
                .register(meters);
        Gauge.builder("cartflow.blocked.carts", upkeep::blockedKeys)
                .description("Carts with a dead letter, in the whole store")
                .register(meters);
        return upkeep;
    }
}
