-- ARGV: partition, expected writes, from, to; again for each partition.
-- Returns each partition's checkpoint. One that is below "from" was not moved.
local checkpoints = {}
for i = 1, #ARGV, 4 do
  local partition, from, to = ARGV[i], tonumber(ARGV[i + 2]), ARGV[i + 3]
  markLoss(partition, ARGV[i + 1])
  local checkpoint = tonumber(redis.call('HGET', KEYS[1], partition)) or 0
  if checkpoint >= from then
    redis.call('HSET', KEYS[1], partition, to)
    checkpoint = math.max(from, tonumber(to))
  end
  checkpoints[#checkpoints + 1] = checkpoint
end
return checkpoints
