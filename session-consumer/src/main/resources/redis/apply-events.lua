-- Applies a batch of events at once. Each line keeps its highest version, so repeats and late events are harmless.
-- A cart is a hash: v = version, r = version of the last reset, l:ITEM = "version:quantity:held".
-- ARGV: outcome TTL, channel, notice, partition count, then (partition, expected writes) for each, then per event:
--   cart key, version, reset, outcome key, outcome, line count, then (field, value) for each line.
-- Returns the new count of writes for each partition.
local call, tonumber, ARGV = redis.call, tonumber, ARGV

local function versionOf(line)
  return tonumber(string.match(line, '^%d+'))
end

local function reset(key, cart, version, versionText)
  if version >= cart.version then
    call('DEL', key)
    call('HSET', key, 'v', versionText, 'r', versionText)
    cart.version = version
  else
    local fields = call('HGETALL', key)
    for i = 1, #fields, 2 do
      if string.sub(fields[i], 1, 2) == 'l:' and versionOf(fields[i + 1]) <= version then
        call('HDEL', key, fields[i])
      end
    end
    call('HSET', key, 'r', versionText)
  end
  cart.reset = version
end

local carts = {}
local function applyLines(key, versionText, isReset, first, last)
  local cart = carts[key]
  if not cart then
    local stored = call('HMGET', key, 'v', 'r')
    cart = { version = tonumber(stored[1]) or 0, reset = tonumber(stored[2]) or 0 }
    carts[key] = cart
  end
  local version = tonumber(versionText)
  if version < cart.reset or (version == cart.reset and not isReset) then
    return
  end
  if isReset then
    reset(key, cart, version, versionText)
  end
  for i = first, last, 2 do
    if version >= cart.version then
      call('HSET', key, ARGV[i], ARGV[i + 1], 'v', versionText)
      cart.version = version
    else
      local line = call('HGET', key, ARGV[i])
      if not line or versionOf(line) < version then
        call('HSET', key, ARGV[i], ARGV[i + 1])
      end
    end
  end
end

-- An outcome starts with its rank: 1 parked, 2 dead-lettered, 3 final. One that is not final does not expire.
local ttl = ARGV[1]
local function applyOutcome(key, outcome)
  local rank = string.byte(outcome)
  if rank == 51 then
    call('SET', key, outcome, 'PX', ttl)
  elseif string.byte(call('GET', key) or '0') < rank then
    call('SET', key, outcome)
  end
end

local writes = {}
local at = 5
for p = 1, tonumber(ARGV[4]) do
  markLoss(ARGV[at], ARGV[at + 1])
  writes[p] = call('HINCRBY', KEYS[1], ARGV[at] .. ':writes', 1)
  at = at + 2
end
local size = #ARGV
while at <= size do
  local last = at + 5 + 2 * tonumber(ARGV[at + 5])
  local isReset = ARGV[at + 2] == '1'
  if isReset or last > at + 5 then
    applyLines(ARGV[at], ARGV[at + 1], isReset, at + 6, last)
  end
  if ARGV[at + 3] ~= '' then
    applyOutcome(ARGV[at + 3], ARGV[at + 4])
  end
  at = last + 1
end
call('PUBLISH', ARGV[2], ARGV[3])
return writes
