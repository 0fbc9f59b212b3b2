package dev.cartflow.inventory.stockfile;

import org.jspecify.annotations.Nullable;

/**
 * Options for a file that could be read in more than one way.
 *
 * @param location a location's name, or {@code *} for the sum of all
 */
public record CsvOptions(
        @Nullable String idColumn,
        @Nullable String countColumn,
        @Nullable String location,
        boolean skipBadRows) {
    public static final CsvOptions NONE = new CsvOptions(null, null, null, false);

    /** Messages name each option both as a command-line flag and as a query parameter. */
    public static final String ID = "--id-column (idColumn)";

    static final String COUNT = "--count-column (countColumn)";
    public static final String LOCATION = "--location (location)";
    static final String SHEET = "--sheet (sheet)";
    static final String SKIP = "--skip-bad-rows (skipBadRows=true)";

    public boolean sumsLocations() {
        return "*".equals(location);
    }
}
