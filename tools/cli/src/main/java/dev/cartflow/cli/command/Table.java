package dev.cartflow.cli.command;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Aligned columns. Those that hold numbers are right-aligned. */
public final class Table {
    private final List<List<String>> rows = new ArrayList<>();
    private final Set<Integer> numeric = new HashSet<>();
    private boolean hidesEmptyColumns;

    /** Leaves out a column that has nothing below its title. */
    public Table withoutEmptyColumns() {
        hidesEmptyColumns = true;
        return this;
    }

    public Table row(Object... cells) {
        IntStream.range(0, cells.length).filter(i -> cells[i] instanceof Number).forEach(numeric::add);
        rows.add(Arrays.stream(cells).map(cell -> Text.visible(cell.toString())).toList());
        return this;
    }

    public void print(Terminal terminal) {
        Map<Integer, Integer> widths = new HashMap<>();
        Set<Integer> filled = new HashSet<>();
        rows.stream().skip(1).forEach(row -> IntStream.range(0, row.size())
                .filter(i -> !row.get(i).isEmpty())
                .forEach(filled::add));
        for (List<String> row : rows) {
            IntStream.range(0, row.size())
                    .forEach(i -> widths.merge(i, row.get(i).length(), Math::max));
        }
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int i = 0; i < row.size(); i++) {
                if (hidesEmptyColumns && !filled.contains(i)) {
                    continue;
                }
                String padding =
                        " ".repeat(widths.getOrDefault(i, 0) - row.get(i).length());
                line.append(numeric.contains(i) ? padding + row.get(i) : row.get(i) + padding)
                        .append("  ");
            }
            terminal.line(line.toString().stripTrailing());
        }
    }
}
