package dev.cartflow.benchmarks.rivals;

import dev.cartflow.cli.faults.Faults;
import dev.cartflow.cli.services.Service;
import dev.cartflow.cli.services.ServiceLauncher;
import dev.cartflow.messaging.ResilientConsumer;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Arguments: the service, the rival's class, then {@code --key=value} properties. */
public final class RivalMain {
    @RestController
    record Tuning(Rival rival) {
        @PostMapping("/bench/tuning")
        boolean tune(@RequestParam int threads, @RequestParam int lingerMillis) {
            rival.tune(threads, lingerMillis);
            return true;
        }
    }

    private RivalMain() {}

    public static void main(String[] args) throws ClassNotFoundException {
        Class<?> rival = Class.forName(args[1]);
        Map<String, String> properties = Arrays.stream(args)
                .skip(2)
                .map(arg -> arg.substring(2).split("=", 2))
                .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
        new ServiceLauncher(new Faults())
                .start(Service.valueOf(args[0]), properties, context -> {
                    GenericApplicationContext beans = (GenericApplicationContext) context;
                    beans.registerBean(rival);
                    beans.registerBean(Tuning.class);
                    context.addBeanFactoryPostProcessor(factory -> {
                        for (String consumer : factory.getBeanNamesForType(ResilientConsumer.class, false, false)) {
                            beans.removeBeanDefinition(consumer);
                        }
                    });
                })
                .registerShutdownHook();
    }
}
