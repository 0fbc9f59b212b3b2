package dev.cartflow.systemtests.guarantees;

public record Breach(Guarantee guarantee, String detail) {
    @Override
    public String toString() {
        return guarantee + ": " + detail;
    }
}
