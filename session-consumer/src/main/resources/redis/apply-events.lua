-- Applies a batch of events at once. A cart is a hash:
--   v       its version. Every line of that version is there, so a change is taken only on the version before it.
--   l:ITEM  "version:quantity:held"
--   g       set while it is stale: the highest version heard of, or NEVER if only a new snapshot can say what is true
--   t       when its latest event was decided
--   f       when it was last forced back. Events from before that tell of a past that is no more.
-- KEYS: checkpoints, the filter of carts seen, the carts to mend.
-- ARGV: cart prefix, cart TTL, outcome TTL, channel, notice, partition count, then (partition, expected writes) for each,
--   then per event: cart id, version, kind, decided at, age, outcome key, outcome, line count, (field, value) for each line.
-- Kinds: "" changes nothing, d changes lines, r resets, s is a snapshot, f a forced one, x could not be applied.
-- Returns the new count of writes for each partition, and then 1 if a cart has to be mended.
local call, tonumber, ARGV = redis.call, tonumber, ARGV
local NEVER = 2 ^ 52
local carts, toMend = {}, 0
-- An event that was published over five seconds after it was decided may be the repeat of a very old one.
local LATE = call('TIME')[1] * 1000 - 5000

local function load(id, key, mayBeBroken)
  local broken = mayBeBroken and type(redis.pcall('HLEN', key)) == 'table'
  if broken then
    call('DEL', key)
  end
  local stored = call('HMGET', key, 'v', 'g', 't', 'f')
  local cart = { id = id, key = key, known = stored[3], absent = not stored[1],
    v = tonumber(stored[1]) or 0, g = tonumber(stored[2]), t = tonumber(stored[3]) or 0, f = tonumber(stored[4]) or 0 }
  carts[id] = cart
  return cart
end

local function mend(cart)
  toMend = 1
  call('ZADD', KEYS[3], 'NX', 0, cart.id)
end

local function miss(cart, version)
  cart.g = math.max(cart.g or 0, version)
  mend(cart)
end

local function take(cart, version, replaces, first, last)
  if replaces then
    call('DEL', cart.key)
  end
  for i = first, last, 2 do
    if ARGV[i + 1] == '' then
      call('HDEL', cart.key, ARGV[i])
    else
      call('HSET', cart.key, ARGV[i], ARGV[i + 1])
    end
  end
  cart.v, cart.absent = version, false
  if cart.g and cart.g <= version then
    cart.g = nil
    cart.mended = true
  end
end

-- Returns whether the cart has to be saved.
local function apply(cart, version, kind, time, age, first, last)
  if time < cart.f then
    -- Unless a clock is wrong, which only PostgreSQL can settle.
    if version > cart.v then mend(cart) end
    return false
  end
  local snapshot = kind == 's' or kind == 'f'
  if (cart.absent and version > 0 and time + age < LATE) or (kind == 'f' and time < cart.t and version < cart.v) then
    miss(cart, NEVER)
  elseif snapshot and (time > cart.t or (time == cart.t and (kind == 'f' or cart.g == NEVER))) then
    if version < cart.v or cart.g == NEVER then cart.f = time end
    cart.g, cart.mended = nil, true
    take(cart, version, true, first, last)
  elseif (snapshot and version >= cart.v) or (kind == 'r' and version > cart.v) then
    take(cart, version, true, first, last)
  elseif kind == 'd' and version == cart.v + 1 then
    take(cart, version, false, first, last)
  elseif version > cart.v then
    miss(cart, version)
  elseif (kind == 'd' or kind == 'r') and cart.t > 0 and time > cart.t then
    -- A new change under an old version.
    miss(cart, NEVER)
  else
    return false
  end
  cart.t = math.max(cart.t, time)
  return true
end

local function whole(number)
  return string.format('%d', number)
end

local function save(cart)
  call('HSET', cart.key, 'v', whole(cart.v), 't', whole(cart.t))
  if cart.f > 0 then
    call('HSET', cart.key, 'f', whole(cart.f))
  end
  if cart.g then
    call('HSET', cart.key, 'g', whole(cart.g))
  elseif cart.mended then
    call('HDEL', cart.key, 'g')
    call('ZREM', KEYS[3], cart.id)
  end
  if not cart.known then
    local one, two = bitsOf(cart.id)
    call('BITFIELD', KEYS[2], 'SET', 'u1', one, 1, 'SET', 'u1', two, 1)
  end
  call('PEXPIRE', cart.key, cart.age == '0' and ARGV[2] or whole(math.max(1, ARGV[2] - cart.age)))
end

-- An outcome starts with its rank: 1 parked, 2 dead-lettered, 3 final. One that is not final does not expire.
local function applyOutcome(key, outcome, age)
  local rank = string.byte(outcome)
  if rank == 51 then
    call('SET', key, outcome, 'PX', age == '0' and ARGV[3] or whole(math.max(1, ARGV[3] - age)))
  elseif string.byte(call('GET', key) or '0') < rank then
    call('SET', key, outcome)
  end
end

local results = {}
local at = 7
for p = 1, tonumber(ARGV[6]) do
  markLoss(ARGV[at], ARGV[at + 1])
  results[p] = call('HINCRBY', KEYS[1], ARGV[at] .. ':writes', 1)
  at = at + 2
end

-- Redis does not undo a script that fails. So all that one cart's key can make fail comes before any change.
local size, events = #ARGV, at
while at <= size do
  local id = ARGV[at]
  if not carts[id] then load(id, ARGV[1] .. id, ARGV[at + 2] == 'x') end
  at = at + 8 + 2 * ARGV[at + 7]
end
call('GETBIT', KEYS[2], 0)
call('ZCARD', KEYS[3])

local changed = {}
at = events
while at <= size do
  local last = at + 7 + 2 * ARGV[at + 7]
  local cart = carts[ARGV[at]]
  if apply(cart, tonumber(ARGV[at + 1]), ARGV[at + 2], tonumber(ARGV[at + 3]), ARGV[at + 4], at + 8, last) then
    if not cart.age then changed[#changed + 1] = cart end
    cart.age = ARGV[at + 4]
  end
  at = last + 1
end
for i = 1, #changed do
  save(changed[i])
end
at = events
while at <= size do
  if ARGV[at + 5] ~= '' then
    applyOutcome(ARGV[at + 5], ARGV[at + 6], ARGV[at + 4])
  end
  at = at + 8 + 2 * ARGV[at + 7]
end
call('PUBLISH', ARGV[4], ARGV[5])
results[#results + 1] = toMend
return results
