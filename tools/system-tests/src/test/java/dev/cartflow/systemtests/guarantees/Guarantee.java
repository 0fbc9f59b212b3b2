package dev.cartflow.systemtests.guarantees;

public enum Guarantee {
    NOTHING_LOST,
    ONCE,
    IN_ORDER,
    STOCK_ADDS_UP,
    VIEW_AGREES,
    ONLY_BAD_RECORDS_ARE_DEAD_LETTERS;

    Checker checker() {
        return switch (this) {
            case NOTHING_LOST -> new NothingLost();
            case ONCE -> new Once();
            case IN_ORDER -> new InOrder();
            case STOCK_ADDS_UP -> new StockAddsUp();
            case VIEW_AGREES -> new ViewAgrees();
            case ONLY_BAD_RECORDS_ARE_DEAD_LETTERS -> new OnlyBadRecords();
        };
    }
}
