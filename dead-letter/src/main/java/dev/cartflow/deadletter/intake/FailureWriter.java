package dev.cartflow.deadletter.intake;

import static dev.cartflow.deadletter.records.Rows.column;

import dev.cartflow.deadletter.records.Digest;
import dev.cartflow.deadletter.records.PackedHeaders;
import dev.cartflow.deadletter.records.Texts;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Writes a poll's failures with a fixed number of statements. */
@Component
class FailureWriter {
    private static final int PREVIEW_CHARS = 200;

    private static final String INSERT_LETTERS = """
            with new as (
                insert into dead_letter.letters (
                    error_id, dead_letter_topic, topic, source_partition, source_offset, position, key_text, key_digest,
                    digest, size, preview, traceparent, trace_id, reason, exception, error, cause_id, attempts,
                    cart_id, command_id, blocks_cart, cut_size, cut_sha256, feed_position, failed_at, last_failed_at)
                select error_id, dead_letter_topic, topic, partition, source_offset, position, key_text, key_digest,
                    digest, size, preview, traceparent, trace_id, reason, exception, error, cause_id, attempts,
                    cart_id, command_id, blocks, cut_size, cut_sha256, nextval('dead_letter.feed_positions'),
                    to_timestamp(millis / 1000.0), to_timestamp(millis / 1000.0)
                from unnest(:errorIds, :deadLetterTopics, :topics, :partitions, :offsets, :positions, :keyTexts,
                    :keyDigests, :digests, :sizes, :previews, :traceparents, :traceIds, :reasons, :exceptions, :errors,
                    :causeIds, :attempts, :cartIds, :commandIds, :blocks, :millis, :cutSizes, :cutDigests)
                as f(error_id, dead_letter_topic, topic, partition, source_offset, position, key_text,
                    key_digest, digest, size, preview, traceparent, trace_id, reason, exception, error,
                    cause_id, attempts, cart_id, command_id, blocks, millis, cut_size, cut_sha256)
                returning id, error_id)
            insert into dead_letter.payloads (letter_id, key, value, headers)
            select new.id, p.key, p.value, p.headers
            from unnest(:errorIds, :keys, :values, :headers) as p(error_id, key, value, headers) join new using (error_id)
            """;

    /**
     * A letter that is queued stays so, since this failure is of an earlier sending. A discard or a final outcome also
     * stands, unless the failure blocks a cart that nobody has unblocked. A command that was only parked can still fail.
     */
    private static final String REOPEN_LETTERS = """
            with again as (
                select l.id, l.replay_id, f.*,
                    i.state is distinct from 'QUEUED' and (l.status not in ('RESOLVED', 'DISCARDED')
                        or l.outcome_status is not distinct from 'PARKED' or (f.blocks and not l.blocks_cart)) as reopens
                from unnest(:errorIds, :reasons, :exceptions, :errors, :causeIds, :attempts, :cartIds, :commandIds,
                    :blocks, :millis, :headers)
                as f(error_id, reason, exception, error, cause_id, attempts, cart_id, command_id,
                    blocks, millis, headers)
                join dead_letter.letters l using (error_id)
                left join dead_letter.replay_items i on i.replay_id = l.replay_id and i.letter_id = l.id),
            items as (
                update dead_letter.replay_items i set state = 'FAILED_AGAIN' from again a
                where a.reopens and i.replay_id = a.replay_id and i.letter_id = a.id and i.sent_at is not null),
            payloads as (
                update dead_letter.payloads p set latest_headers = a.headers from again a
                where a.reopens and p.letter_id = a.id)
            update dead_letter.letters l
            set status = 'OPEN', settled_at = null, outcome = null, outcome_status = null, reason = a.reason,
                exception = a.exception, error = a.error, cause_id = a.cause_id, attempts = a.attempts,
                cart_id = coalesce(l.cart_id, a.cart_id), command_id = coalesce(l.command_id, a.command_id),
                blocks_cart = l.blocks_cart or a.blocks, last_failed_at = to_timestamp(a.millis / 1000.0),
                feed_position = nextval('dead_letter.feed_positions')
            from again a where a.reopens and l.id = a.id
            """;

    private static final String RECORD_SIGHTINGS = """
            with seen as (
                select l.id, f.*
                from unnest(:errorIds, :identities, :topics, :reasons, :exceptions, :errors, :causeIds, :patterns, :millis)
                as f(error_id, identity, topic, reason, exception, error, cause_id, pattern, millis)
                join dead_letter.letters l using (error_id)),
            causes as (
                insert into dead_letter.causes (id, topic, reason, exception, error)
                select distinct cause_id, topic, reason, exception, pattern from seen on conflict do nothing),
            sightings as (
                insert into dead_letter.sightings (identity, letter_id) select identity, id from seen)
            insert into dead_letter.history (letter_id, at, event, detail)
            select id, to_timestamp(millis / 1000.0), :event, error from seen
            """;

    private final JdbcClient jdbc;

    FailureWriter(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** @param repeats failures of letters that exist, or that {@code fresh} makes */
    void write(List<Sighting> fresh, List<Sighting> repeats) {
        if (!fresh.isEmpty()) {
            withRecords(withFailures(INSERT_LETTERS, fresh), fresh).update();
            withFailures(RECORD_SIGHTINGS, fresh).param("event", "FAILED").update();
        }
        if (!repeats.isEmpty()) {
            Map<String, Sighting> latest = new LinkedHashMap<>();
            repeats.forEach(sighting -> latest.put(sighting.errorId(), sighting));
            withFailures(REOPEN_LETTERS, latest.values())
                    .param("headers", headers(latest.values()))
                    .update();
            withFailures(RECORD_SIGHTINGS, repeats)
                    .param("event", "FAILED_AGAIN")
                    .update();
        }
    }

    private JdbcClient.StatementSpec withFailures(String sql, Collection<Sighting> sightings) {
        List<Failure> failures = sightings.stream().map(Sighting::failure).toList();
        List<Cause> causes = failures.stream().map(Failure::cause).toList();
        List<CartLink> carts = failures.stream().map(Failure::cart).toList();
        return jdbc.sql(sql)
                .param("errorIds", column(sightings, Sighting::errorId, String[]::new))
                .param("identities", column(failures, Failure::identity, byte[][]::new))
                .param("topics", column(failures, Failure::topic, String[]::new))
                .param("attempts", column(failures, each -> each.headers().attempts(), Integer[]::new))
                .param("millis", column(failures, Failure::failedAtMillis, Long[]::new))
                .param("causeIds", column(causes, Cause::id, String[]::new))
                .param("reasons", column(causes, Cause::reason, String[]::new))
                .param("exceptions", column(causes, Cause::exception, String[]::new))
                .param("errors", column(causes, Cause::error, String[]::new))
                .param("patterns", column(causes, Cause::pattern, String[]::new))
                .param("cartIds", column(carts, CartLink::cartId, String[]::new))
                .param("commandIds", column(carts, CartLink::commandId, String[]::new))
                .param("blocks", column(carts, CartLink::blocks, Boolean[]::new));
    }

    private static JdbcClient.StatementSpec withRecords(JdbcClient.StatementSpec sql, List<Sighting> sightings) {
        List<Failure> failures = sightings.stream().map(Sighting::failure).toList();
        List<ConsumerRecord<byte[], byte[]>> records =
                failures.stream().map(Failure::record).toList();
        return sql.param("traceparents", column(sightings, Sighting::traceparent, String[]::new))
                .param("traceIds", column(sightings, Sighting::traceId, String[]::new))
                .param("headers", headers(sightings))
                .param("partitions", column(failures, each -> each.headers().partition(), Integer[]::new))
                .param("offsets", column(failures, each -> each.headers().offset(), Long[]::new))
                .param("cutSizes", column(failures, each -> each.headers().cutSize(), Long[]::new))
                .param("cutDigests", column(failures, each -> each.headers().cutSha256(), String[]::new))
                .param("positions", column(failures, Failure::position, Long[]::new))
                .param("digests", column(failures, Failure::digest, byte[][]::new))
                .param("keyDigests", column(failures, FailureWriter::keyDigest, byte[][]::new))
                .param("deadLetterTopics", column(records, ConsumerRecord::topic, String[]::new))
                .param("keys", column(records, ConsumerRecord::key, byte[][]::new))
                .param("values", column(records, ConsumerRecord::value, byte[][]::new))
                .param("keyTexts", column(records, each -> Texts.key(each.key()), String[]::new))
                .param("sizes", column(records, each -> each.value() == null ? 0 : each.value().length, Integer[]::new))
                .param("previews", column(records, each -> Texts.storable(each.value(), PREVIEW_CHARS), String[]::new));
    }

    private static byte[][] headers(Collection<Sighting> sightings) {
        return column(
                sightings, each -> PackedHeaders.pack(each.failure().record().headers()), byte[][]::new);
    }

    private static byte @Nullable [] keyDigest(Failure failure) {
        byte[] key = failure.record().key();
        return key == null
                ? null
                : new Digest().text(failure.topic()).bytes(key).finish();
    }
}
