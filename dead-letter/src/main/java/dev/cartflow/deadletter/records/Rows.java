package dev.cartflow.deadletter.records;

import dev.cartflow.web.ApiException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.Collection;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Moves values between Java and set-based SQL. */
public final class Rows {
    private Rows() {}

    /** One column of {@code rows}, as the array that {@code unnest} takes. */
    public static <R, C> C[] column(Collection<R> rows, Function<R, @Nullable C> cell, IntFunction<C[]> array) {
        return rows.stream().map(cell).toArray(array);
    }

    public static Instant instant(ResultSet row, String column) throws SQLException {
        return row.getObject(column, OffsetDateTime.class).toInstant();
    }

    /** Reads an id or a cursor from a request. */
    public static long id(String field, String text) {
        if (!isId(text)) {
            throw ApiException.invalid(field, field + " must be a whole number of at most 18 digits");
        }
        return Long.parseLong(text);
    }

    /** The bound for a page of a list that runs from newest to oldest. */
    public static long before(@Nullable String after) {
        return after == null || after.isEmpty() ? Long.MAX_VALUE : id("after", after);
    }

    public static boolean isId(String text) {
        return !text.isEmpty() && text.length() <= 18 && text.chars().allMatch(c -> c >= '0' && c <= '9');
    }
}
