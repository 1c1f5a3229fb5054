-- The scripts of a 0.1.0 node. The first argument picks one.
local entries, changes, FORMAT = KEYS[1], KEYS[2], '1'
local function announce(target, entry)
  return redis.call('XADD', changes, 'MAXLEN', '~', 100000, '*', 'target', target, 'entry', entry)
end
local function split(entry) return string.match(entry, '^(%d*)\t(%d*)\t(.*)$') end
local function later(a, b) return (tonumber(a) or math.huge) > (tonumber(b) or math.huge) end
local script = table.remove(ARGV, 1)
if script == 'LATEST' then
  local format = redis.call('HGET', entries, 'format')
  if not format then
    redis.call('HSET', entries, 'format', FORMAT)
    redis.call('DEL', changes)
  elseif format ~= FORMAT then
    return redis.error_reply('ERR the list has format ' .. format .. ', but this version reads ' .. FORMAT)
  end
  local last = redis.call('XREVRANGE', changes, '+', '-', 'COUNT', 1)[1]
  return last and last[1] or announce('', '')
end
if script == 'READ' then
  local found = {}
  if redis.call('HGET', entries, 'format') ~= FORMAT then return found end
  for _, change in ipairs(redis.call('XRANGE', changes, ARGV[1], '+', 'COUNT', ARGV[2])) do
    table.insert(found, change[1])
    table.insert(found, change[2][2])
    table.insert(found, change[2][4])
  end
  return found
end
if script == 'ADD' then
  for i = 1, #ARGV, 2 do
    local target, entry = ARGV[i], ARGV[i + 1]
    local oldCutOff, oldEnd = split(redis.call('HGET', entries, target) or '')
    if oldCutOff then
      local cutOff, ending, rest = split(entry)
      entry = (later(cutOff, oldCutOff) or later(ending, oldEnd))
        and (later(cutOff, oldCutOff) and cutOff or oldCutOff) .. '\t'
          .. (later(ending, oldEnd) and ending or oldEnd) .. '\t' .. rest
    end
    if entry then
      redis.call('HSET', entries, target, entry)
      announce(target, entry)
    end
  end
  return 0
end
if script == 'REMOVE' then
  local removed = redis.call('HDEL', entries, ARGV[1])
  announce(ARGV[1], '')
  return removed
end
