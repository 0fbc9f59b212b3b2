package dev.cartflow.systemtests.guarantees;

import static dev.cartflow.systemtests.harness.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cartflow.cli.services.Service;
import dev.cartflow.systemtests.harness.Kafka;
import dev.cartflow.systemtests.harness.Stack;
import dev.cartflow.systemtests.harness.Waits;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Holds a stack to the six guarantees. A breach is reported once, so that it fails only the test that caused it. */
public final class Guarantees {
    /** Upkeep, a replay or the view's healing may still be under way when every offset is committed. */
    private static final Duration GRACE = Duration.ofSeconds(30);

    private final Stack stack;
    private final History history = new History();
    private final Set<Breach> reported = new HashSet<>();

    public Guarantees(Stack stack) {
        this.stack = stack;
    }

    public History history() {
        return history;
    }

    /** Waits until every consumer has committed all of its topic. */
    public void awaitRest() {
        Kafka kafka = stack.kafka();
        eventually(() -> assertThat(List.of(
                        kafka.lag(Service.INVENTORY, Kafka.COMMANDS),
                        kafka.lag(Service.SESSION, Kafka.EVENTS),
                        kafka.lag(Service.DEAD_LETTER, Kafka.COMMANDS_DLT),
                        kafka.lag(Service.DEAD_LETTER, Kafka.EVENTS_DLT)))
                .as("lag on the commands, the events and their dead-letter topics")
                .containsOnly(0L));
    }

    public void assertHold() {
        awaitRest();
        Instant end = Instant.now().plus(GRACE);
        List<Breach> breaches = Waits.until(
                this::find, found -> found.isEmpty() || Instant.now().isAfter(end));
        reported.addAll(breaches);
        if (!breaches.isEmpty()) {
            throw new AssertionError(describe(breaches));
        }
    }

    /** The breaches as of now, which will not be reported again. For tests that break the state on purpose. */
    public List<Breach> takeBreaches() {
        awaitRest();
        List<Breach> breaches = find();
        reported.addAll(breaches);
        return breaches;
    }

    private List<Breach> find() {
        history.catchUp(stack.kafka());
        Stores stores = Stores.read(stack, history.cartIds());
        List<Breach> breaches = new ArrayList<>();
        for (Guarantee guarantee : Guarantee.values()) {
            guarantee.checker().check(history, stores, detail -> breaches.add(new Breach(guarantee, detail)));
        }
        breaches.removeAll(reported);
        return breaches;
    }

    private static String describe(List<Breach> breaches) {
        return breaches.stream()
                .collect(Collectors.groupingBy(Breach::guarantee, TreeMap::new, Collectors.toList()))
                .values()
                .stream()
                .flatMap(ofOneKind -> ofOneKind.stream().limit(5))
                .map(Breach::toString)
                .collect(Collectors.joining("\n  ", breaches.size() + " breaches of the guarantees:\n  ", ""));
    }
}
