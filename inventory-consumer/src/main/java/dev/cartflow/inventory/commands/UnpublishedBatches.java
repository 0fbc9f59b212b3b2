package dev.cartflow.inventory.commands;

import dev.cartflow.postgres.Script;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * Lists the batches that have committed, and whose events Kafka may lack. A batch is known by the time of its transaction.
 * A row that stays too long causes only duplicate events.
 */
@Component
public final class UnpublishedBatches {
    /** A dead instance's commands have been read again by then, and their events published. */
    private static final String KEPT = "interval '10 minutes'";

    private static final int MAX_BYTES = 16 * 1024 * 1024;

    private static final String ADD = """
            WITH gone AS (
                DELETE FROM inventory.unpublished_batches WHERE ctid = ANY (ARRAY(
                    SELECT ctid FROM inventory.unpublished_batches WHERE decided_at = ANY (?::text[]::timestamptz[]) FOR UPDATE SKIP LOCKED))
                RETURNING decided_at::text)
            INSERT INTO inventory.unpublished_batches VALUES (now()) RETURNING decided_at::text, ARRAY(TABLE gone)""";

    private static final String ADD_MERGES =
            "INSERT INTO inventory.unpublished_merges SELECT DISTINCT now(), * FROM unnest(?::text[], ?::text[])";

    private static final String MERGED_AWAY = """
            SELECT from_cart_id, decided_at::text FROM inventory.unpublished_merges m
            WHERE (SELECT true FROM inventory.unpublished_batches WHERE decided_at = m.decided_at)""";

    /**
     * It starts from the few batches, because a cart may have any number of outcomes. An outcome that is no JSON object is
     * one of the inbox's marks.
     */
    private static final String EVENTS = """
            WITH RECURSIVE
                batches AS (SELECT decided_at FROM inventory.unpublished_batches WHERE decided_at <> ALL (?::text[]::timestamptz[])),
                merges AS MATERIALIZED (
                    SELECT m.* FROM batches b,
                        LATERAL (SELECT * FROM inventory.unpublished_merges WHERE decided_at = b.decided_at OFFSET 0) m),
                linked (cart_id) AS (
                    SELECT unnest(?::text[]) COLLATE "C"
                    UNION
                    SELECT other FROM linked JOIN (SELECT from_cart_id, into_cart_id FROM merges UNION ALL SELECT into_cart_id, from_cart_id FROM merges)
                        link (cart_id, other) USING (cart_id))
            SELECT decided_at::text, cart_id, CASE WHEN sum(octet_length(event)) OVER (ORDER BY seq) <= %d THEN event END
            FROM batches b, LATERAL (SELECT cart_id, seq, event FROM inventory.outcomes WHERE created_at = b.decided_at OFFSET 0) o
            WHERE cart_id IN (SELECT cart_id FROM linked) AND substring(event FOR 1) = '{'
                AND (decided_at, cart_id) NOT IN (SELECT * FROM unnest(?::text[]::timestamptz[], ?::text[]))
            ORDER BY seq""".formatted(MAX_BYTES);

    private static final String TIDY = """
            WITH gone AS (
                DELETE FROM inventory.unpublished_batches WHERE ctid = ANY (ARRAY(
                    SELECT ctid FROM inventory.unpublished_batches
                    WHERE decided_at = ANY (?::text[]::timestamptz[]) OR decided_at < now() - %s FOR UPDATE SKIP LOCKED)))
            DELETE FROM inventory.unpublished_merges WHERE ctid = ANY (ARRAY(
                SELECT ctid FROM inventory.unpublished_merges m
                WHERE NOT EXISTS (SELECT FROM inventory.unpublished_batches WHERE decided_at = m.decided_at) FOR UPDATE SKIP LOCKED))""".formatted(KEPT);

    record Link(String fromCartId, String intoCartId) {}

    /** One cart's events in one batch. */
    record Part(String batchId, String cartId) {}

    /** @param complete false if the later events were left out, because they would not fit in memory */
    record Earlier(List<byte[]> events, Set<Part> parts, boolean complete) {
        static final Earlier NONE = new Earlier(List.of(), Set.of(), true);
    }

    /** One batch's row. It is known once the batch's writes have run. */
    final class Listing {
        private String id = "";
        private List<String> removed = List.of();

        void committed() {
            removed.forEach(published::remove);
        }

        void acknowledged() {
            published.add(id);
        }
    }

    private final JdbcClient jdbc;

    /** This instance's batches that Kafka has acknowledged, and whose rows are still there. */
    private final Set<String> published = ConcurrentHashMap.newKeySet();

    /** What this instance has published on behalf of other batches, so that it does so only once. */
    private final Set<Part> copied = ConcurrentHashMap.newKeySet();

    UnpublishedBatches(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** Lists the current transaction, and removes the rows of published batches. */
    Listing add(List<Link> merges, Script writes) {
        Listing listing = new Listing();
        writes.query(
                ADD,
                row -> {
                    listing.id = row.getString(1);
                    listing.removed = List.of((String[]) row.getArray(2).getArray());
                },
                (Object) published.toArray(String[]::new));
        if (!merges.isEmpty()) {
            writes.update(ADD_MERGES, Script.texts(merges, Link::fromCartId), Script.texts(merges, Link::intoCartId));
        }
        return listing;
    }

    void copied(Set<Part> parts) {
        copied.addAll(parts);
    }

    /** Reads the carts that were merged into others so recently that Kafka may lack the event. */
    void readMergedAway(Consumer<String> cartId, Script reads) {
        reads.query(MERGED_AWAY, row -> {
            if (!published.contains(row.getString(2))) {
                cartId.accept(row.getString(1));
            }
        });
    }

    /** The listed batches' events for these carts, and for all that their merges link to them, in the order decided. */
    Earlier events(Collection<String> cartIds) {
        List<Part> known = List.copyOf(copied);
        List<byte[]> events = new ArrayList<>();
        Set<Part> parts = new HashSet<>();
        Set<Part> cut = new HashSet<>();
        jdbc.sql(EVENTS)
                .params(
                        published.toArray(String[]::new),
                        cartIds.toArray(String[]::new),
                        Script.texts(known, Part::batchId),
                        Script.texts(known, Part::cartId))
                .query(row -> {
                    byte[] event = row.getBytes(3);
                    (event == null ? cut : parts).add(new Part(row.getString(1), row.getString(2)));
                    if (event != null) {
                        events.add(event);
                    }
                });
        parts.removeAll(cut);
        return new Earlier(events, parts, cut.isEmpty());
    }

    /** Removes the rows that no later batch has removed. A row that another transaction has locked may come back, so it is remembered. */
    public void tidy() {
        List<String> ids = List.copyOf(published);
        List<Part> parts = List.copyOf(copied);
        jdbc.sql(TIDY).param(Script.texts(ids, id -> id)).update();
        if (ids.isEmpty() && parts.isEmpty()) {
            return;
        }
        Set<String> listed = new HashSet<>(jdbc.sql("SELECT decided_at::text FROM inventory.unpublished_batches")
                .query((row, number) -> row.getString(1))
                .list());
        ids.stream().filter(id -> !listed.contains(id)).forEach(published::remove);
        parts.stream().filter(part -> !listed.contains(part.batchId())).forEach(copied::remove);
    }
}
