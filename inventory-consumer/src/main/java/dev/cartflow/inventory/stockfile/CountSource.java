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
    record Reading(@Nullable ColumnsTaken columns, List<Skipped> skipped, long skippedCount, List<String> warnings) {
        public static final int LISTED = 1_000;
    }

    /** A skipped row of an item whose other rows would add up to only a part of its stock. */
    record BadRow(long place, String itemId) {}

    /** Hands over each count and bad row, or throws a {@link StockFileException} or {@link ContractException}, and nothing else. */
    Reading read(Consumer<Count> counts, Consumer<BadRow> badRows);

    default Reading read(Consumer<Count> counts) {
        return read(counts, badRow -> {});
    }

    /** What {@link Count#place()} counts, from 1: "line" or "element". */
    default String placeName() {
        return "line";
    }
}
