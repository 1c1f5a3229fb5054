package dev.tokengate.revocation;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Collects items, and passes them on whenever a batch is full. */
final class Batches<T> {
    private final int size;
    private final Consumer<List<T>> action;
    private final List<T> pending = new ArrayList<>();
    private long passedOn;

    Batches(int size, Consumer<List<T>> action) {
        this.size = size;
        this.action = action;
    }

    void add(T item) {
        pending.add(item);
        if (pending.size() == size) {
            flush();
        }
    }

    /** Passes on the rest, and returns the count of all items so far. */
    long flush() {
        if (!pending.isEmpty()) {
            action.accept(pending);
            passedOn += pending.size();
            pending.clear();
        }
        return passedOn;
    }
}
