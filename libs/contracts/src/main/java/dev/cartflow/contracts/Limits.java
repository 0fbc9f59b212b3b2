package dev.cartflow.contracts;

/** The bounds of everything that a client can send. */
public final class Limits {
    public static final int CART_ID_CHARS = 128;
    public static final int COMMAND_ID_CHARS = 255;
    public static final int ITEM_ID_BYTES = 64;
    public static final int LINE_QUANTITY = 1_000_000;
    public static final int CART_LINES = 5_000;
    public static final int COMMAND_LINES = 100;
    public static final int ATTRIBUTES = 16;
    public static final int ATTRIBUTE_BYTES = 1024;
    public static final int PROBLEMS = 100;
    public static final int CONFIRM_SECONDS = 90 * 24 * 60 * 60;
    public static final int COMMAND_BYTES = 16 * 1024;
    public static final int BULK_COMMANDS = 10_000;
    public static final int BULK_BYTES = 16 * 1024 * 1024;
    public static final int STOCK_FILE_BYTES = 64 * 1024 * 1024;
    public static final int JSON_DEPTH = 32;

    /** The largest stock count. Sums of counts stay exact in every JSON reader. */
    public static final long ON_HAND = 1_000_000_000_000L;

    private Limits() {}
}
