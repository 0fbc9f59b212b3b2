package dev.cartflow.inventory.stockfile;

import static java.util.Objects.requireNonNull;

/** A stock file that is malformed or ambiguous. */
public final class StockFileException extends RuntimeException {
    private static final long serialVersionUID = 1L;
    private static final int QUOTED_CHARS = 70;

    private final String placeName;
    private final long place;
    private final String problem;

    public StockFileException(String placeName, long place, String problem) {
        this(
                Character.toUpperCase(placeName.charAt(0)) + placeName.substring(1) + " " + place + ": " + problem,
                placeName,
                place,
                problem);
    }

    private StockFileException(String message, String placeName, long place, String problem) {
        super(message);
        this.placeName = placeName;
        this.place = place;
        this.problem = problem;
    }

    /** For a problem of the file as a whole. */
    static StockFileException ofFile(String message) {
        return new StockFileException(message, "line", 1, message);
    }

    static StockFileException atLine(long line, String problem) {
        return new StockFileException("line", line, problem);
    }

    /** A value from the file, short and printable, for a message. */
    public static String quote(String value) {
        String shown = value.length() > QUOTED_CHARS ? value.substring(0, QUOTED_CHARS) + "…" : value;
        return '"' + shown.replaceAll("[\\p{Cc}\\p{Cf}\\p{Cs}]", "?") + '"';
    }

    public String placeName() {
        return placeName;
    }

    String problem() {
        return problem;
    }

    public long place() {
        return place;
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
