package dev.tokengate.lint;

import dev.tokengate.access.GuardedMethods;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.Handle;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.Opcodes;
import org.springframework.asm.SpringAsmInfo;
import org.springframework.asm.Type;
import org.springframework.util.ClassUtils;

/** Reads from a class's bytecode which of its own methods each method calls, in lambdas too. */
final class SelfCalls extends ClassVisitor {
    private static final ClassValue<SelfCalls> KNOWN = new ClassValue<>() {
        @Override
        protected SelfCalls computeValue(Class<?> type) {
            return new SelfCalls(type);
        }
    };

    private final Set<String> ownNames = new HashSet<>();
    private final Map<String, Set<String>> calls = new HashMap<>();

    private String reading = "";
    private boolean readingInterface;

    private SelfCalls(Class<?> type) {
        super(SpringAsmInfo.ASM_VERSION);
        List<Class<?>> lineage = Stream.<Class<?>>iterate(
                        type, each -> each != null && !each.getName().startsWith("java."), Class::getSuperclass)
                .toList();
        lineage.forEach(each -> ownNames.add(Type.getInternalName(each)));
        // An anonymous or inner class calls on the same this.
        Stream<Class<?>> inner = lineage.stream()
                .flatMap(outer -> Stream.of(outer.getNestMembers())
                        .filter(member ->
                                member.getEnclosingClass() == outer && !Modifier.isStatic(member.getModifiers())));
        // A default method calls on it too.
        Stream<Class<?>> withDefaults = Stream.of(type.getMethods())
                .filter(Method::isDefault)
                .<Class<?>>map(Method::getDeclaringClass)
                .filter(each -> !GuardedMethods.isFrameworks(each));
        for (Class<?> each : Stream.concat(Stream.concat(lineage.stream(), inner), withDefaults)
                .distinct()
                .toList()) {
            reading = Type.getInternalName(each);
            readingInterface = each.isInterface();
            try (InputStream code = each.getResourceAsStream(ClassUtils.getClassFileName(each))) {
                if (code != null) {
                    new ClassReader(code).accept(this, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    static boolean leads(Class<?> type, Method from, Method to) {
        return KNOWN.get(type).leads(keyOf(from), keyOf(to), new HashSet<>());
    }

    private boolean leads(String from, String to, Set<String> seen) {
        return seen.add(from)
                && calls.getOrDefault(from, Set.of()).stream()
                        .anyMatch(next -> next.equals(to) || leads(next, to, seen));
    }

    private static String keyOf(Method method) {
        return method.getName() + Type.getMethodDescriptor(method);
    }

    @Override
    public MethodVisitor visitMethod(
            int access, String name, String descriptor, @Nullable String signature, String @Nullable [] thrown) {
        return new Body(calls.computeIfAbsent(isOwn(reading) ? name + descriptor : reading, first -> new HashSet<>()));
    }

    private boolean isOwn(String type) {
        return ownNames.contains(type) || (readingInterface && type.equals(reading));
    }

    /** A bean that injects or looks up itself gets its proxy. Where a call's receiver is in doubt, it counts as this. */
    private final class Body extends MethodVisitor {
        private final Set<String> called;

        /** For each value of the bean's own type that was loaded and not yet used, latest first: whether it is this. */
        private final Deque<Boolean> loaded = new ArrayDeque<>();

        Body(Set<String> called) {
            super(SpringAsmInfo.ASM_VERSION);
            this.called = called;
        }

        @Override
        public void visitVarInsn(int opcode, int slot) {
            if (opcode == Opcodes.ALOAD && slot == 0) {
                loaded.push(true);
            }
        }

        @Override
        public void visitFieldInsn(int opcode, String owner, String field, String type) {
            if ((opcode == Opcodes.GETFIELD || opcode == Opcodes.PUTFIELD) && (isOwn(owner) || owner.equals(reading))) {
                loaded.poll();
            }
            if (opcode != Opcodes.PUTFIELD
                    && type.startsWith("L")
                    && isOwn(Type.getType(type).getInternalName())) {
                loaded.push(field.startsWith("this$"));
            }
        }

        @Override
        public void visitTypeInsn(int opcode, String type) {
            if (isOwn(type)) {
                loaded.push(false);
            }
            called.add(type);
        }

        @Override
        public void visitMethodInsn(int opcode, String owner, String method, String type, boolean isInterface) {
            if (isOwn(owner) && (opcode == Opcodes.INVOKESTATIC || !isOnAnother(type.startsWith("()")))) {
                called.add(method + type);
            }
        }

        @Override
        public void visitInvokeDynamicInsn(String method, String type, Handle factory, Object... arguments) {
            for (Object argument : arguments) {
                if (argument instanceof Handle body
                        && isOwn(body.getOwner())
                        && (body.getTag() == Opcodes.H_INVOKESTATIC
                                || !isOnAnother(!body.getName().startsWith("lambda$")))) {
                    called.add(body.getName() + body.getDesc());
                }
            }
        }

        /** @param receiverIsLatest false where arguments were loaded after it */
        private boolean isOnAnother(boolean receiverIsLatest) {
            return Boolean.FALSE.equals(loaded.poll()) && (receiverIsLatest || !loaded.contains(true));
        }
    }
}
