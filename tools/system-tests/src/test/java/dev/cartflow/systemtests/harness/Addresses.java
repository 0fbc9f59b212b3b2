package dev.cartflow.systemtests.harness;

import java.net.URI;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Where a stack's servers are.
 *
 * @param kafka Kafka client properties: the bootstrap servers, and any security settings
 */
public record Addresses(
        Map<String, String> kafka, String jdbcUrl, String user, String password, URI redis, URI zipkin) {

    public String bootstrapServers() {
        return kafka.get("bootstrap.servers");
    }

    /** The standard properties that point a service at these servers. */
    public Map<String, String> properties() {
        Map<String, String> properties = new LinkedHashMap<>();
        kafka.forEach((name, value) -> properties.put(
                switch (name) {
                    case "bootstrap.servers" -> "spring.kafka.bootstrap-servers";
                    case "security.protocol" -> "spring.kafka.security.protocol";
                    default -> "spring.kafka.properties." + name;
                },
                value));
        properties.put("spring.datasource.url", jdbcUrl);
        properties.put("spring.datasource.username", user);
        properties.put("spring.datasource.password", password);
        properties.put("spring.data.redis.url", redis.toString());
        properties.put("management.tracing.export.zipkin.endpoint", zipkin + "/api/v2/spans");
        return properties;
    }
}
