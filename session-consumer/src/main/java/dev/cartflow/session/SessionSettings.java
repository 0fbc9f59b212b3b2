package dev.cartflow.session;

import dev.cartflow.messaging.Settings;
import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * What the view keeps.
 *
 * @param outcomeTtl how long a final outcome can be read
 */
@ConfigurationProperties(prefix = "cartflow.session", ignoreUnknownFields = false)
public record SessionSettings(@DefaultValue("24h") Duration outcomeTtl) {
    public SessionSettings {
        Settings.requirePositive(outcomeTtl, "cartflow.session.outcome-ttl");
    }
}
