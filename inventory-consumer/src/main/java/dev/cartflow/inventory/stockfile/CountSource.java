package dev.cartflow.inventory.stockfile;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

public interface CountSource {
    /** The names of the columns that were read. */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    record ColumnsTaken(
            String id,
            String count,
            @Nullable String expected,
            @Nullable String location,
            @Nullable String sheet) {}

    record Skipped(long line, String problem) {}

    /**
     * How a source was read.
     *
     * @param skipped the first of the bad rows that were skipped
     */
    record Reading(@Nullable ColumnsTaken columns, List<Skipped> skipped, long skippedCount) {
        public static final int LISTED = 1_000;
    }

    /** A skipped row of an item whose other rows would add up to only a part of its stock. */
    record BadRow(long place, String itemId) {}

    /** Hands over each count, or throws a {@link StockFileException} or {@link ContractException}, and nothing else. */
    Reading read(Consumer<Count> counts);

    /** The same, for a caller that adds up the rows of an item. */
    default Reading read(Consumer<Count> counts, Consumer<BadRow> badRows) {
        return read(counts);
    }

    /** What {@link Count#place()} counts, from 1: "line" or "element". */
    String placeName();
}
