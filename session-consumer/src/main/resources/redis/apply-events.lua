-- Applies a batch of events at once. A cart is a hash:
--   v       its version. Every line of that version is there, so a change is taken only on the version before it.
--   l:KEY   "version:quantity:held", under the line's key: its item id, and its attributes if it has any
--   g       set while it is stale: the highest version seen since
--   q       set while events conflict: a conflict token. Only a snapshot that carries this token resolves the conflict.
--   b       the highest version seen before a conflict. Events up to it may have been undone by a database restore.
--   e       the id of the loss after which it was last known to be current
--   t       when its latest event was decided. It is only ever compared for equality, since clocks differ.
-- KEYS: checkpoints, the filter of carts seen, the carts to repair, the id of a loss that left the filter incomplete,
--   the probe.
-- ARGV: cart prefix, cart TTL, outcome TTL, channel, notice, a new conflict token, the filter's size, partition count,
--   then (partition, expected writes, next offset) for each, then per event: cart id, version, kind, decided at, age,
--   outcome key, outcome, its conflict token, 1 if it was published late, line count, (field, value) for each line.
-- Kinds: "" changes nothing, d changes lines, r resets, s is a snapshot, f a forced one, x could not be applied.
-- Returns the new count of writes for each partition, and then 1 if a cart has to be repaired.
local call, tonumber, max, ARGV = redis.call, tonumber, math.max, ARGV
local ID, VERSION, KIND, TIME, AGE, OUTCOME_KEY, OUTCOME, TOKEN, LATE, LINES, FIRST_LINE = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
-- What format version 3 stored in g, where there is now a conflict token.
local NEVER = 2 ^ 52
-- An age is the difference of two clocks. It counts only during a catch-up, or where no skew could explain it.
local leastAge = 3600000
local loss, filterSize = call('GET', KEYS[4]), tonumber(ARGV[7])
local carts, outcomesInBatch, toRepair = {}, {}, 0

local function after(at)
  return at + FIRST_LINE + 2 * ARGV[at + LINES]
end

local function whole(number)
  return string.format('%d', number)
end

local function timeLeft(ttl, age)
  return (age == '0' or tonumber(age) < leastAge) and ttl or whole(max(1, ttl - age))
end

-- unsaved has the fields and values to write, up to count. It starts with room for one line, since growing a table is slow.
local function load(id, key, mayBeBroken)
  local broken = mayBeBroken and type(redis.pcall('HLEN', key)) == 'table'
  if broken then
    call('DEL', key)
  end
  local stored = call('HMGET', key, 'v', 'g', 'q', 'b', 'e', 't')
  carts[id] = { id = id, key = key, absent = not stored[1], wasStale = stored[2], seen = stored[6] and true or nil,
    v = tonumber(stored[1]) or 0, g = tonumber(stored[2]), q = stored[3], b = tonumber(stored[4]), e = stored[5],
    t = stored[6], unsaved = { false, false, false, false, false, false, false, false }, count = 0 }
end

-- Adds a cart to the filter, and says whether it was there before this batch.
local function addToFilter(cart)
  if cart.seen == nil then
    local one, two = bitsOf(cart.id, filterSize)
    local before = call('BITFIELD', KEYS[2], 'SET', 'u1', one, 1, 'SET', 'u1', two, 1)
    cart.seen = before[1] + before[2] == 2
  end
  return cart.seen
end

local function miss(cart, version)
  cart.g, toRepair = max(cart.g or 0, version), 1
  call('ZADD', KEYS[3], 'NX', 0, cart.id)
end

-- Sets a new conflict token. A snapshot that carries it is newer than every event so far, which no timestamp can prove.
local function ask(cart)
  cart.b = max(cart.b or 0, cart.v, cart.g or 0)
  cart.g, cart.q, toRepair = 0, ARGV[6], 1
  call('ZADD', KEYS[3], 0, cart.id)
end

local function flush(cart)
  if cart.count > 0 then
    call('HSET', cart.key, unpack(cart.unsaved, 1, cart.count))
    cart.count = 0
  end
end

-- A call to Redis costs more than a field does, so a cart's fields are collected. Lua can unpack only a few thousand.
local function set(cart, field, value)
  local unsaved, count = cart.unsaved, cart.count
  unsaved[count + 1], unsaved[count + 2], cart.count = field, value, count + 2
  if count > 1000 then flush(cart) end
end

-- vText saves formatting the version again.
local function take(cart, at, version, replaces)
  if replaces then
    call('DEL', cart.key)
    cart.count = 0
  end
  for i = at + FIRST_LINE, after(at) - 1, 2 do
    if ARGV[i + 1] == '' then
      flush(cart)
      call('HDEL', cart.key, ARGV[i])
    else
      set(cart, ARGV[i], ARGV[i + 1])
    end
  end
  cart.v, cart.vText, cart.t, cart.absent = version, ARGV[at + VERSION], ARGV[at + TIME], false
  if ARGV[at + LATE] == '' then
    cart.e = loss
  end
  if cart.g and cart.g <= version then
    cart.g, cart.q = nil, false
  end
end

local function isDuplicate(cart, at, version)
  local key, outcome = ARGV[at + OUTCOME_KEY], ARGV[at + OUTCOME]
  return (version == cart.v and ARGV[at + TIME] == cart.t)
    or (key ~= '' and (outcomesInBatch[key] == outcome or redis.pcall('GET', key) == outcome))
end

local function applySnapshot(cart, at, version, forced)
  local mayBeAbandoned = cart.b and version <= cart.b
  if version < max(cart.v, cart.g or 0) or (mayBeAbandoned and (forced or version > cart.v)) then
    ask(cart)
  elseif mayBeAbandoned then
    cart.e = loss
  else
    take(cart, at, version, true)
  end
end

-- Returns whether the cart has to be saved.
local function apply(cart, at)
  local version, kind = tonumber(ARGV[at + VERSION]), ARGV[at + KIND]
  local changes = kind == 'd' or kind == 'r'
  if cart.g == NEVER then
    cart.g = nil
    ask(cart)
  elseif cart.q then
    if ARGV[at + TOKEN] ~= cart.q then
      cart.g = max(cart.g, version)
    elseif version < cart.g then
      -- A merge's event has overtaken the snapshot, or a database restore has undone the higher version.
      ask(cart)
    else
      take(cart, at, version, true)
    end
  elseif kind == 's' or kind == 'f' then
    applySnapshot(cart, at, version, kind == 'f')
  elseif version <= cart.v then
    if not changes or isDuplicate(cart, at, version) then
      return false
    end
    -- A new change under an old version, as after a database restore.
    ask(cart)
  elseif (cart.b and version <= cart.b) or (cart.absent and addToFilter(cart)) then
    -- The event may have been undone by a database restore, or be the duplicate of a very old event.
    ask(cart)
  elseif kind == 'r' or (changes and version == cart.v + 1) then
    take(cart, at, version, kind == 'r')
  else
    miss(cart, version)
  end
  return true
end

local function save(cart)
  set(cart, 'v', cart.vText or whole(cart.v))
  set(cart, 't', cart.t or '0')
  if cart.b then set(cart, 'b', whole(cart.b)) end
  if cart.e then set(cart, 'e', cart.e) end
  if cart.q then set(cart, 'q', cart.q) end
  if cart.g then
    set(cart, 'g', whole(cart.g))
  elseif cart.wasStale then
    call('HDEL', cart.key, 'g', 'q')
    call('ZREM', KEYS[3], cart.id)
  end
  flush(cart)
  addToFilter(cart)
  call('PEXPIRE', cart.key, timeLeft(ARGV[2], cart.age))
end

-- An outcome starts with its rank: 1 parked, 2 dead-lettered, 3 final. One that is not final does not expire.
local function applyOutcome(key, outcome, age)
  local rank = string.byte(outcome)
  if rank == 51 then
    call('SET', key, outcome, 'PX', timeLeft(ARGV[3], age))
  elseif string.byte(call('GET', key) or '0') < rank then
    call('SET', key, outcome)
  end
end

local results = {}
local size, events = #ARGV, 9 + 3 * ARGV[8]
for at = 9, events - 1, 3 do
  markLoss(ARGV[at], ARGV[at + 1])
  results[#results + 1] = call('HINCRBY', KEYS[1], ARGV[at] .. ':writes', 1)
  call('HSET', KEYS[1], ARGV[at] .. ':written', ARGV[at + 2])
  if isCatchingUp(ARGV[at]) then leastAge = 0 end
end

-- Redis does not undo a script that fails. So every call that a bad key could fail runs before any cart is changed.
local starts, at = {}, events
while at <= size do
  local id = ARGV[at + ID]
  starts[#starts + 1] = at
  if not carts[id] then load(id, ARGV[1] .. id, ARGV[at + KIND] == 'x') end
  at = after(at)
end
call('GETBIT', KEYS[2], 0)
call('ZCARD', KEYS[3])

local changed = {}
for _, at in ipairs(starts) do
  local cart = carts[ARGV[at + ID]]
  if apply(cart, at) then
    if not cart.age then changed[#changed + 1] = cart end
    cart.age, cart.wasStale = ARGV[at + AGE], cart.wasStale or cart.g
  end
  outcomesInBatch[ARGV[at + OUTCOME_KEY]] = ARGV[at + OUTCOME]
end
for i = 1, #changed do
  save(changed[i])
end
for _, at in ipairs(starts) do
  if ARGV[at + OUTCOME_KEY] ~= '' then
    applyOutcome(ARGV[at + OUTCOME_KEY], ARGV[at + OUTCOME], ARGV[at + AGE])
  end
end
call('PUBLISH', ARGV[4], ARGV[5])
results[#results + 1] = toRepair
return results
