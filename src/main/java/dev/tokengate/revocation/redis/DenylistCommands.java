package dev.tokengate.revocation.redis;

import static io.lettuce.core.ScriptOutputType.INTEGER;
import static io.lettuce.core.ScriptOutputType.MULTI;
import static io.lettuce.core.ScriptOutputType.VALUE;
import static java.util.Objects.requireNonNullElse;

import dev.tokengate.revocation.Entry;
import dev.tokengate.revocation.EntryKey;
import dev.tokengate.text.Printable;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisReadOnlyException;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScanCursor;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.SetArgs;
import io.lettuce.core.XReadArgs;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.cluster.api.sync.RedisClusterCommands;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/**
 * One connection, with every command that touches the list. The list is a hash of all entries and a stream of the
 * latest changes. The scripts change both in one step. Nodes of other versions share these keys.
 */
record DenylistCommands(
        StatefulConnection<String, String> connection, RedisClusterCommands<String, String> redis, String prefix) {
    /** In the field "format", the only one of the hash that is no entry. */
    static final String FORMAT = "1";

    private static final int MIGRATION_RETRIES = 25;
    private static final Duration MIGRATION_PAUSE = Duration.ofMillis(20);

    /** While a Cluster migrates the keys' slot, it refuses a script that names an absent key. So most omit the marker. */
    private static final List<String> KEYS = List.of("entries", "changes");

    private static final List<String> WITH_MARKER = List.of("entries", "changes", "incomplete");

    /** What every script starts with. */
    private static final String COMMON = """
            local entries, changes, incomplete, FORMAT = KEYS[1], KEYS[2], KEYS[3], '1'
            local function announce(target, entry)
              return redis.call('XADD', changes, 'MAXLEN', '~', 100000, '*', 'target', target, 'entry', entry)
            end
            local function split(entry) return string.match(entry, '^(%d*)\\t(%d*)\\t(.*)$') end
            local function later(a, b) return (tonumber(a) or math.huge) > (tonumber(b) or math.huge) end
            """;

    /** The id of the latest change; null when there is no list. */
    @Nullable
    String latest() {
        return run(VALUE, List.of(), """
                local format = redis.call('HGET', entries, 'format')
                if not format then return false end
                if format ~= FORMAT then
                  return redis.error_reply('ERR the list has format ' .. format .. ', but this version reads ' .. FORMAT)
                end
                local last = redis.call('XREVRANGE', changes, '+', '-', 'COUNT', 1)[1]
                return last and last[1] or announce('', '')
                """);
    }

    /** Creates an empty list unless there is one. Deleting the stream of a lost hash makes every node notice. */
    void create(boolean markIncomplete) {
        run(INTEGER, List.of(markIncomplete), WITH_MARKER, """
                if redis.call('HSETNX', entries, 'format', FORMAT) == 1 then
                  if ARGV[1] == 'true' then redis.call('SET', incomplete, '') end
                  redis.call('DEL', changes)
                  announce('', '')
                end
                """);
    }

    /** Whether the list was lost, and no node has finished writing it back. */
    boolean isIncomplete() {
        return redis.exists(key("incomplete")) > 0;
    }

    /** Does nothing if the list has been lost again since the given change. */
    void markComplete(String position) {
        if (isIncomplete()) {
            run(INTEGER, List.of(position), WITH_MARKER, """
                    if redis.call('XRANGE', changes, ARGV[1], ARGV[1])[1] then redis.call('DEL', incomplete) end
                    """);
        }
    }

    /** Id, key and entry of each change from the given one on, itself included. */
    List<String> changesFrom(String position, int count) {
        return run(MULTI, List.of(position, count), """
                local found = {}
                if redis.call('HGET', entries, 'format') ~= FORMAT then return found end
                for _, change in ipairs(redis.call('XRANGE', changes, ARGV[1], '+', 'COUNT', ARGV[2])) do
                  table.insert(found, change[1])
                  table.insert(found, change[2][2])
                  table.insert(found, change[2][4])
                end
                return found
                """);
    }

    /** Returns when there is a later change, or after the limit. It blocks the connection meanwhile. */
    @SuppressWarnings("unchecked")
    void awaitChange(String position, Duration limit) {
        redis.xread(XReadArgs.Builder.block(limit).count(1), XReadArgs.StreamOffset.from(key("changes"), position));
    }

    /** Passes on about so many entries, and returns where to go on. */
    ScanCursor scan(ScanCursor from, int count, Consumer<Entry> action) {
        var batch = redis.hscan(key("entries"), from, ScanArgs.Builder.limit(count));
        batch.getMap().remove("format");
        batch.getMap().forEach((key, entry) -> action.accept(parse(key, entry)));
        return batch;
    }

    /** Merges as {@link Entry#mergedWith} does. */
    void add(List<Entry> entries) {
        Stream<String> pairs =
                entries.stream().flatMap(entry -> Stream.of(entry.key().text(), text(entry)));
        run(INTEGER, pairs.toList(), """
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
                """);
    }

    /** Announces the removal in any case: a node may hold what Redis has lost. */
    boolean remove(EntryKey key) {
        return this.<Long>run(INTEGER, List.of(key.text()), """
                local removed = redis.call('HDEL', entries, ARGV[1])
                announce(ARGV[1], '')
                return removed
                """) > 0;
    }

    /** Uses and returns the earlier of now and Redis's time, so that a node with a fast clock drops no live entry. */
    long dropEnded(List<EntryKey> keys, long now) {
        Stream<?> arguments = Stream.concat(Stream.of(now), keys.stream().map(EntryKey::text));
        return run(INTEGER, arguments.toList(), """
                local now = math.min(tonumber(ARGV[1]), redis.call('TIME')[1] * 1000)
                for i = 2, #ARGV do
                  local _, ending = split(redis.call('HGET', entries, ARGV[i]) or '')
                  if ending and not later(ending, now) then redis.call('HDEL', entries, ARGV[i]) end
                end
                return now
                """);
    }

    boolean isFirstUse(String digest, Duration life) {
        return redis.set(prefix + ":used:" + digest, "", SetArgs.Builder.nx().px(life)) != null;
    }

    /** Null for a list that was never set up, or was wiped. */
    @Nullable
    String format() {
        return redis.hget(key("entries"), "format");
    }

    /**
     * Why a write would be refused, or null. The trial write changes nothing, since its key never exists.
     *
     * @throws RedisReadOnlyException from a replica, which this node has to leave
     */
    @Nullable
    String writeRefusal() {
        try {
            redis.set(key("probe"), "", SetArgs.Builder.xx());
            return null;
        } catch (RedisReadOnlyException e) {
            throw e;
        } catch (RedisCommandExecutionException e) {
            return "Redis refuses writes: " + describe(e) + ".";
        }
    }

    /** A replica may be set to take writes, which then reach nobody. */
    void requirePrimary() {
        if (info("replication", "role").equals("slave")) {
            throw new RedisReadOnlyException("it is a replica, not the primary");
        }
    }

    /** Whether Redis answered, with an error such as "out of memory". */
    static boolean isErrorReply(Throwable failure) {
        return NestedExceptionUtils.getMostSpecificCause(failure) instanceof RedisCommandExecutionException;
    }

    static String describe(Throwable failure) {
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        return Printable.escape(requireNonNullElse(cause.getMessage(), cause.toString()))
                .replaceFirst("\\.$", "");
    }

    /** Empty where Redis does not tell. A script, so that in a Cluster the node with the list answers. */
    String info(String section, String field) {
        // INFO, because hosted services forbid CONFIG.
        return run(VALUE, List.of(section, field), """
                local info = redis.pcall('INFO', ARGV[1])
                return type(info) == 'string' and string.match(info, '\\n' .. ARGV[2] .. ':(%S+)') or ''
                """);
    }

    @SuppressWarnings("TypeParameterUnusedInFormals") // As in Lettuce: the output type decides.
    private <T> T run(ScriptOutputType output, List<?> arguments, String script) {
        return run(output, arguments, KEYS, script);
    }

    /** TRYAGAIN means that a migration has moved one key and not yet the other. The script has not run then. */
    @SuppressWarnings("TypeParameterUnusedInFormals")
    private <T> T run(ScriptOutputType output, List<?> arguments, List<String> names, String script) {
        String[] keys = names.stream().map(this::key).toArray(String[]::new);
        String[] values = arguments.stream().map(String::valueOf).toArray(String[]::new);
        for (int retries = 0; ; retries++) {
            try {
                return redis.eval(COMMON + script, output, keys, values);
            } catch (RedisCommandExecutionException e) {
                if (retries == MIGRATION_RETRIES || !describe(e).startsWith("TRYAGAIN")) {
                    throw e;
                }
                LockSupport.parkNanos(MIGRATION_PAUSE.toNanos());
            }
        }
    }

    /** The braces keep these keys on one node of a Cluster. */
    private String key(String name) {
        return prefix + ":{denylist}:" + name;
    }

    private static String text(Entry entry) {
        return String.join(
                "\t", text(entry.cutOff()), text(entry.expiresAt()), text(entry.createdAt()), entry.by(), entry.note());
    }

    static Entry parse(String key, String entry) {
        try {
            String[] parts = entry.split("\t", 5);
            if (parts.length < 5) {
                throw new IllegalArgumentException("it has fewer than five parts");
            }
            return new Entry(EntryKey.parse(key), time(parts[0]), time(parts[1]), time(parts[2]), parts[3], parts[4]);
        } catch (IllegalArgumentException e) {
            // Skipping it would let a revoked token in.
            throw new IllegalStateException("the entry " + Printable.quote(key) + " is damaged: " + e.getMessage());
        }
    }

    private static String text(long time) {
        return time == Entry.UNLIMITED ? "" : Long.toString(Math.max(0, time));
    }

    private static long time(String text) {
        return text.isEmpty() ? Entry.UNLIMITED : Long.parseLong(text);
    }
}
