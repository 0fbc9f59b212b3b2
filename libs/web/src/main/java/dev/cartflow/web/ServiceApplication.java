package dev.cartflow.web;

import java.util.Map;
import org.springframework.boot.builder.SpringApplicationBuilder;

/** Sets up a service so that it runs alone or beside others in one JVM. */
public final class ServiceApplication {
    private ServiceApplication() {}

    /** The service's defaults are in {@code NAME.yaml}, since several services can share a class path. */
    public static SpringApplicationBuilder builder(Class<?> application, String name) {
        return new SpringApplicationBuilder(application)
                .main(application)
                .properties(Map.of("spring.application.name", name, "spring.config.name", name + ",application"));
    }
}
