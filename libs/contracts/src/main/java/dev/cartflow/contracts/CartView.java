package dev.cartflow.contracts;

import java.util.Comparator;
import java.util.List;

/** A cart as the HTTP routes show it. */
public record CartView(String cartId, long version, List<Line> lines) {
    public CartView {
        lines = lines.stream().sorted(Comparator.comparing(Line::key)).toList();
    }
}
