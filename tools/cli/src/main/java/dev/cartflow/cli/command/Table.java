package dev.cartflow.cli.command;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Aligned columns. Those that hold numbers are right-aligned. */
public final class Table {
    private final List<List<String>> rows = new ArrayList<>();
    private final Set<Integer> numeric = new HashSet<>();
    private final Set<Integer> filled = new HashSet<>();
    private final Map<Integer, Integer> widths = new HashMap<>();
    private boolean hidesEmptyColumns;

    /** Leaves out a column that has nothing below its title. */
    public Table withoutEmptyColumns() {
        hidesEmptyColumns = true;
        return this;
    }

    public Table row(Object... cells) {
        List<String> row =
                Arrays.stream(cells).map(cell -> Text.visible(cell.toString())).toList();
        for (int i = 0; i < cells.length; i++) {
            widths.merge(i, row.get(i).length(), Math::max);
            if (cells[i] instanceof Number) {
                numeric.add(i);
            }
            if (!rows.isEmpty() && !row.get(i).isEmpty()) {
                filled.add(i);
            }
        }
        rows.add(row);
        return this;
    }

    public void print(Terminal terminal) {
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
