package dev.cartflow.messaging;

import io.github.resilience4j.bulkhead.BulkheadRegistry;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import io.github.resilience4j.ratelimiter.RateLimiterRegistry;
import io.github.resilience4j.retry.RetryRegistry;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;
import io.micrometer.core.instrument.MeterRegistry;
import io.opentelemetry.api.OpenTelemetry;
import io.opentelemetry.context.propagation.ContextPropagators;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.micrometer.tracing.autoconfigure.TracingProperties;
import org.springframework.boot.micrometer.tracing.opentelemetry.autoconfigure.OpenTelemetryTracingAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.kafka.core.ConsumerFactory;
import org.springframework.kafka.core.KafkaAdmin;
import org.springframework.kafka.core.ProducerFactory;

/** Builds on the Kafka clients' settings as Spring Boot resolves them from {@code spring.kafka.*}. */
@AutoConfiguration(before = OpenTelemetryTracingAutoConfiguration.class)
@EnableConfigurationProperties({TopicSettings.class, ConsumerSettings.class})
class MessagingAutoConfiguration {
    @Bean
    FailureSampler failureSampler(TracingProperties properties) {
        return new FailureSampler(properties.getSampling().getProbability());
    }

    @Bean
    ContextPropagators contextPropagators(FailureSampler sampler) {
        return ContextPropagators.create(new TraceHeaders(sampler::samplesTrace));
    }

    @Bean
    Tracing messagingTracing(OpenTelemetry openTelemetry, ContextPropagators propagators) {
        return new Tracing(openTelemetry.getTracer("dev.cartflow.messaging"), propagators.getTextMapPropagator());
    }

    @Bean(initMethod = "start")
    Topics topics(TopicSettings settings, KafkaAdmin admin) {
        return new Topics(settings, admin.getConfigurationProperties());
    }

    @Bean
    TopicHealth topicsHealthIndicator(Topics topics, TopicSettings settings) {
        return new TopicHealth(topics, settings);
    }

    @Bean
    Publisher publisher(ProducerFactory<?, ?> producers, Topics topics, Tracing tracing) {
        return new Publisher(producers.getConfigurationProperties(), topics, tracing);
    }

    @Bean
    Consumers.Registries resilienceRegistries(
            RetryRegistry retries,
            CircuitBreakerRegistry breakers,
            RateLimiterRegistry rateLimiters,
            TimeLimiterRegistry timeLimiters,
            BulkheadRegistry bulkheads) {
        return new Consumers.Registries(retries, breakers, rateLimiters, timeLimiters, bulkheads);
    }

    @Bean
    Consumers consumers(
            ConsumerSettings settings,
            TopicSettings topicSettings,
            ConsumerFactory<?, ?> consumers,
            Publisher publisher,
            Topics topics,
            Tracing tracing,
            Consumers.Registries registries,
            MeterRegistry meters) {
        return new Consumers(
                settings,
                topicSettings,
                consumers.getConfigurationProperties(),
                publisher,
                topics,
                tracing,
                registries,
                meters);
    }
}
