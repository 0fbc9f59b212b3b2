package dev.cartflow.benchmarks.rig;

import dev.cartflow.benchmarks.rivals.Floor;
import dev.cartflow.benchmarks.rivals.TextbookInventory;
import dev.cartflow.benchmarks.rivals.TextbookSession;
import dev.cartflow.cli.services.Service;
import java.util.Map;

/** One way to consume, and the deployment in which it runs. */
public record Side(Kind kind, Deployment deployment) {
    public enum Kind {
        CARTFLOW("Cartflow"),
        TEXTBOOK("textbook"),
        PARALLEL("Parallel Consumer"),
        FLOOR("the floor");

        private final String label;

        Kind(String label) {
            this.label = label;
        }

        public boolean hasView() {
            return this == CARTFLOW || this == TEXTBOOK;
        }

        @Override
        public String toString() {
            return label;
        }
    }

    /** Gives the rivals' deployment to this side, and returns when its consumers own their partitions. */
    public void takeOver(int threads, int lingerMillis) {
        String inventory =
                switch (kind) {
                    case TEXTBOOK -> TextbookInventory.class.getName();
                    case PARALLEL -> "dev.cartflow.benchmarks.parallel.ParallelInventory";
                    case FLOOR -> Floor.class.getName();
                    case CARTFLOW -> throw new IllegalStateException("Cartflow runs as it ships");
                };
        String tuning = "&threads=" + threads + "&lingerMillis=" + lingerMillis;
        deployment.run(Service.INVENTORY, inventory + tuning);
        deployment.run(Service.SESSION, (kind.hasView() ? TextbookSession.class.getName() : "") + tuning);
    }

    /** Holds Cartflow's view back or lets it go, so that the inventory stage can be measured alone. */
    public void pauseView(boolean paused) {
        Http.post(
                deployment.url(Service.SESSION) + "/actuator/circuitbreakers/session",
                Map.of("updateState", paused ? "FORCE_OPEN" : "CLOSE"));
    }
}
