package dev.cartflow.inventory.stockfile;

import java.util.function.Consumer;

public interface CountSource {
    /** Hands over each count, or throws a {@link StockFileException} or {@link ContractException}, and nothing else. */
    void read(Consumer<Count> counts);

    /** What {@link Count#place()} counts, from 1: "line" or "element". */
    String placeName();
}
