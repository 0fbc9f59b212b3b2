-- Format version 7. No statement here scans or rewrites a table.

-- The order in which outcomes were decided. It is null for those of earlier releases.
ALTER TABLE outcomes ADD COLUMN seq bigint;
CREATE SEQUENCE outcomes_seq OWNED BY outcomes.seq;
ALTER TABLE outcomes ALTER COLUMN seq SET DEFAULT nextval('outcomes_seq');

-- The batches whose events Kafka may lack. decided_at is the created_at of their outcomes.
CREATE TABLE unpublished_batches (decided_at timestamptz PRIMARY KEY);

-- The merges of those batches. A row means nothing once its batch's row has gone.
CREATE TABLE unpublished_merges (
    decided_at   timestamptz NOT NULL,
    from_cart_id text COLLATE "C" NOT NULL,
    into_cart_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (decided_at, from_cart_id, into_cart_id)
);
