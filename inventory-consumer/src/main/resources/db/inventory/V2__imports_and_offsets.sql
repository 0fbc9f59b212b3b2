-- The counts of a large import that has committed, until each is copied into stock. They outrank stock.on_hand.
CREATE TABLE pending_counts (
    item_id text COLLATE "C" PRIMARY KEY,
    on_hand bigint NOT NULL CHECK (on_hand >= 0)
);

-- Has a row while pending_counts may have any. It is quicker to ask, since that table is full of dead rows afterwards.
CREATE TABLE pending_imports (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY
);

-- How far each partition had been consumed when outcomes were last pruned.
CREATE TABLE consumed_offsets (
    topic       text COLLATE "C" NOT NULL,
    partition   integer NOT NULL,
    next_offset bigint NOT NULL,
    PRIMARY KEY (topic, partition)
);
