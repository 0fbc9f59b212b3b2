package dev.cartflow.inventory.batch;

/**
 * Small commands can touch large carts and events. Like any fault, this makes the consumer halve the batch; a command
 * alone stays far below both bounds.
 */
public final class BatchTooLarge extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public static final long EVENT_BYTES = 16L * 1024 * 1024;
    static final int LINES = 50_000;

    private BatchTooLarge() {
        super("The batch would not fit in memory");
    }

    public static void unless(boolean fits) {
        if (!fits) {
            throw new BatchTooLarge();
        }
    }
}
