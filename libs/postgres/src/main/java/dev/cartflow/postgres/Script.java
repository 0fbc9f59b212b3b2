package dev.cartflow.postgres;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;

/** Statements sent to PostgreSQL in one round trip. They still run one after another, each with its own snapshot. */
public final class Script {
    public interface Row {
        void read(ResultSet row) throws SQLException;
    }

    private static final Row IGNORED = row -> {};

    private final StringBuilder sql = new StringBuilder();
    private final List<Object> parameters = new ArrayList<>();
    private final List<Row> readers = new ArrayList<>();

    public void update(String statement, Object... values) {
        query(statement, IGNORED, values);
    }

    public void query(String statement, Row reader, Object... values) {
        sql.append(statement).append(';');
        readers.add(reader);
        Collections.addAll(parameters, values);
    }

    Script add(Script later) {
        sql.append(later.sql);
        readers.addAll(later.readers);
        parameters.addAll(later.parameters);
        return this;
    }

    public void run(Connection connection) throws SQLException {
        if (readers.isEmpty()) {
            return;
        }
        try (PreparedStatement statement = connection.prepareStatement(sql.toString())) {
            for (int i = 0; i < parameters.size(); i++) {
                statement.setObject(i + 1, parameters.get(i));
            }
            boolean hasRows = statement.execute();
            for (Row reader : readers) {
                if (hasRows) {
                    try (ResultSet rows = statement.getResultSet()) {
                        while (rows.next()) {
                            reader.read(rows);
                        }
                    }
                }
                hasRows = statement.getMoreResults();
            }
        }
    }

    public static <T> String[] texts(Collection<T> rows, Function<T, String> column) {
        String[] values = new String[rows.size()];
        int i = 0;
        for (T row : rows) {
            values[i++] = column.apply(row);
        }
        return values;
    }

    public static <T> long[] numbers(Collection<T> rows, ToLongFunction<T> column) {
        long[] values = new long[rows.size()];
        int i = 0;
        for (T row : rows) {
            values[i++] = column.applyAsLong(row);
        }
        return values;
    }

    public static <T> boolean[] flags(Collection<T> rows, Predicate<T> column) {
        boolean[] values = new boolean[rows.size()];
        int i = 0;
        for (T row : rows) {
            values[i++] = column.test(row);
        }
        return values;
    }
}
