package dev.tokengate.revocation.redis;

import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.Target;
import dev.tokengate.text.Printable;
import java.util.List;
import org.springframework.data.redis.core.script.RedisScript;

/**
 * How the list lies in Redis: a hash with every entry, and a stream with the latest changes to it. The scripts change
 * both in one step.
 */
final class RedisLayout {
    static final String ENTRIES = "tokengate:{denylist}:entries";
    static final String CHANGES = "tokengate:{denylist}:changes";
    static final List<String> KEYS = List.of(ENTRIES, CHANGES);

    /** The one field of the hash that is no entry. */
    static final String FORMAT_FIELD = "format";

    private static final String COMMON = """
            local entries, changes, FORMAT = KEYS[1], KEYS[2], '1'
            local function announce(target, entry)
              return redis.call('XADD', changes, 'MAXLEN', '~', 100000, '*', 'target', target, 'entry', entry)
            end
            local function split(entry) return string.match(entry, '^(%d*)\\t(%d*)\\t(.*)$') end
            local function later(a, b) return (tonumber(a) or math.huge) > (tonumber(b) or math.huge) end
            """;

    /** Gives the id of the latest change. Dropping the stream of a lost hash makes every node notice the loss. */
    static final RedisScript<String> LATEST = script(String.class, """
            local format = redis.call('HGET', entries, 'format')
            if not format then
              redis.call('HSET', entries, 'format', FORMAT)
              redis.call('DEL', changes)
            elseif format ~= FORMAT then
              return redis.error_reply('ERR the list has format ' .. format .. ', but this version reads ' .. FORMAT)
            end
            local last = redis.call('XREVRANGE', changes, '+', '-', 'COUNT', 1)[1]
            return last and last[1] or announce('', '')
            """);

    /** Takes an id and a count. Gives id, target and entry of each change from that id on, itself included. */
    static final RedisScript<?> READ = script(List.class, """
            local found = {}
            if redis.call('HGET', entries, 'format') ~= FORMAT then return found end
            for _, change in ipairs(redis.call('XRANGE', changes, ARGV[1], '+', 'COUNT', ARGV[2])) do
              table.insert(found, change[1])
              table.insert(found, change[2][2])
              table.insert(found, change[2][4])
            end
            return found
            """);

    /** Takes pairs of target and entry, and merges as {@link Entry#mergedWith} does. */
    static final RedisScript<Long> ADD = script(Long.class, """
            for i = 1, #ARGV, 2 do
              local target, entry = ARGV[i], ARGV[i + 1]
              local oldCutOff, oldEnd = split(redis.call('HGET', entries, target) or '')
              if oldCutOff then
                local cutOff, ending, rest = split(entry)
                entry = (later(cutOff, oldCutOff) or later(ending, oldEnd))
                  and (later(cutOff, oldCutOff) and cutOff or oldCutOff) .. '\\t'
                    .. (later(ending, oldEnd) and ending or oldEnd) .. '\\t' .. rest
              end
              if entry then
                redis.call('HSET', entries, target, entry)
                announce(target, entry)
              end
            end
            return 0
            """);

    /** Takes a target. Announces its removal in any case: a node may hold what Redis has lost. */
    static final RedisScript<Long> REMOVE = script(Long.class, """
            local removed = redis.call('HDEL', entries, ARGV[1])
            announce(ARGV[1], '')
            return removed
            """);

    /** Takes the time and targets. Redis's clock has to agree, so that one fast node cannot drop live entries. */
    static final RedisScript<Long> DROP_ENDED = script(Long.class, """
            local now = math.min(tonumber(ARGV[1]), redis.call('TIME')[1] * 1000)
            for i = 2, #ARGV do
              local _, ending = split(redis.call('HGET', entries, ARGV[i]) or '')
              if ending and not later(ending, now) then redis.call('HDEL', entries, ARGV[i]) end
            end
            return 0
            """);

    private RedisLayout() {}

    static String text(Entry entry) {
        return String.join(
                "\t", text(entry.cutOff()), text(entry.expiresAt()), text(entry.createdAt()), entry.by(), entry.note());
    }

    static Entry parse(String target, String entry) {
        try {
            String[] parts = entry.split("\t", 5);
            if (parts.length < 5) {
                throw new IllegalArgumentException("it has fewer than five parts");
            }
            return new Entry(Target.parse(target), time(parts[0]), time(parts[1]), time(parts[2]), parts[3], parts[4]);
        } catch (IllegalArgumentException e) {
            // Skipping it would let a revoked token in.
            throw new IllegalStateException("the entry " + Printable.quote(target) + " is damaged: " + e.getMessage());
        }
    }

    private static String text(long time) {
        return time == Entry.UNLIMITED ? "" : Long.toString(Math.max(0, time));
    }

    private static long time(String text) {
        return text.isEmpty() ? Entry.UNLIMITED : Long.parseLong(text);
    }

    private static <T> RedisScript<T> script(Class<T> result, String body) {
        return RedisScript.of(COMMON + body, result);
    }
}
