-- Ids compare as bytes: that is quick, case-sensitive, and gives every writer the same lock order.
-- Rows that are updated often leave room on their page, so that an update need not touch an index.

CREATE TABLE stock (
    item_id  text COLLATE "C" PRIMARY KEY,
    on_hand  bigint NOT NULL CHECK (on_hand >= 0),
    reserved bigint NOT NULL DEFAULT 0 CHECK (reserved >= 0),
    -- The ledger behind on_hand: the net of all counts and adjustments, and of all checkouts.
    received bigint NOT NULL DEFAULT 0,
    sold     bigint NOT NULL DEFAULT 0
) WITH (fillfactor = 50);

-- One row per Idempotency-Key, with the first answer.
CREATE TABLE stock_adjustments (
    idempotency_key text COLLATE "C" PRIMARY KEY,
    item_id         text COLLATE "C" NOT NULL,
    delta           bigint NOT NULL,
    refusal         text,
    on_hand         bigint NOT NULL DEFAULT 0,
    reserved        bigint NOT NULL DEFAULT 0,
    created_at      timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX stock_adjustments_by_age ON stock_adjustments (created_at);

-- A row is never deleted, because a cart's version must not go backwards.
CREATE TABLE carts (
    cart_id       text COLLATE "C" PRIMARY KEY,
    version       bigint NOT NULL,
    line_count    integer NOT NULL,
    held_lines    integer NOT NULL,
    changed_at    timestamptz NOT NULL,
    -- Set while the cart holds stock, or has lines but holds none. They may lag behind changed_at:
    -- the sweeper moves them up when it gets there, which spares each command an index update.
    holding_since timestamptz,
    idle_since    timestamptz,
    swept_at      timestamptz
) WITH (fillfactor = 50);
CREATE INDEX carts_holding ON carts (holding_since) WHERE holding_since IS NOT NULL;
CREATE INDEX carts_idle ON carts (idle_since) WHERE idle_since IS NOT NULL;

CREATE TABLE cart_lines (
    cart_id  text COLLATE "C" NOT NULL,
    item_id  text COLLATE "C" NOT NULL,
    quantity integer NOT NULL CHECK (quantity > 0),
    held     boolean NOT NULL,
    PRIMARY KEY (cart_id, item_id)
) WITH (fillfactor = 90);

-- The outbox and the duplicate filter: the final event of each command, as published.
CREATE TABLE outcomes (
    cart_id    text COLLATE "C" NOT NULL,
    command_id text COLLATE "C" NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    event      bytea NOT NULL,
    PRIMARY KEY (cart_id, command_id)
);
CREATE INDEX outcomes_by_age ON outcomes (created_at);

-- The queue of a blocked cart: the command that failed, then those that wait behind it.
CREATE TABLE parked_commands (
    cart_id     text COLLATE "C" NOT NULL,
    command_id  text COLLATE "C" NOT NULL,
    seq         bigint GENERATED ALWAYS AS IDENTITY,
    state       text NOT NULL CHECK (state IN ('PARKED', 'FAILED', 'DEAD_LETTERED', 'SETTLED')),
    record      bytea NOT NULL,
    trace_id    text,
    error_id    text,
    failure     text,
    parked_at   timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (cart_id, command_id)
);
CREATE INDEX parked_commands_in_order ON parked_commands (cart_id, seq);
