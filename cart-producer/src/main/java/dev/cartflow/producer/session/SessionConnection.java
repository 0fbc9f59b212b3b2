package dev.cartflow.producer.session;

import dev.cartflow.producer.ProducerSettings;
import io.netty.channel.ChannelOption;
import io.netty.resolver.DefaultAddressResolverGroup;
import java.time.Duration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.client.reactive.ReactorClientHttpConnector;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.support.WebClientAdapter;
import org.springframework.web.service.invoker.HttpServiceProxyFactory;
import reactor.netty.http.client.HttpClient;
import reactor.netty.resources.ConnectionProvider;

@Configuration(proxyBeanMethods = false)
class SessionConnection {
    private static final int MAX_ANSWER_BYTES = 4 * 1024 * 1024;

    /** The bulkheads bound the calls, so no call queues for a connection. */
    @Bean(destroyMethod = "dispose")
    ConnectionProvider sessionConnections() {
        return ConnectionProvider.builder("session")
                .maxConnections(Short.MAX_VALUE)
                .lifo()
                // Well inside the server's keep-alive time, so that no request meets a closing connection.
                .maxIdleTime(Duration.ofSeconds(15))
                .evictInBackground(Duration.ofSeconds(5))
                .build();
    }

    @Bean
    SessionApi sessionApi(ProducerSettings settings, ConnectionProvider connections) {
        HttpClient http = HttpClient.create(connections)
                // Netty's own resolver would keep a replaced container's address for as long as its DNS record says.
                .resolver(DefaultAddressResolverGroup.INSTANCE)
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, 5_000);
        http.warmup().block();
        WebClient client = WebClient.builder()
                .baseUrl(settings.sessionUrl().toString())
                .clientConnector(new ReactorClientHttpConnector(http))
                .codecs(codecs -> codecs.defaultCodecs().maxInMemorySize(MAX_ANSWER_BYTES))
                .build();
        return HttpServiceProxyFactory.builderFor(WebClientAdapter.create(client))
                .build()
                .createClient(SessionApi.class);
    }
}
