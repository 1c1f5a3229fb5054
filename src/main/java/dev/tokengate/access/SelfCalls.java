package dev.tokengate.access;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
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
        for (Class<?> each : Stream.concat(lineage.stream(), inner).toList()) {
            reading = Type.getInternalName(each);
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
        Set<String> called = calls.computeIfAbsent(
                ownNames.contains(reading) ? name + descriptor : reading, first -> new HashSet<>());
        return new MethodVisitor(api) {
            /** A bean that injects or looks up itself gets its proxy, and makes its next call on that. */
            private boolean onProxy;

            @Override
            public void visitFieldInsn(int opcode, String owner, String field, String type) {
                onProxy |= !field.startsWith("this$")
                        && type.startsWith("L")
                        && ownNames.contains(Type.getType(type).getInternalName());
            }

            @Override
            public void visitTypeInsn(int opcode, String type) {
                onProxy |= ownNames.contains(type);
                called.add(type);
            }

            @Override
            public void visitMethodInsn(int opcode, String owner, String method, String type, boolean isInterface) {
                if (ownNames.contains(owner)) {
                    if (!onProxy) {
                        called.add(method + type);
                    }
                    onProxy = false;
                }
            }

            @Override
            public void visitInvokeDynamicInsn(String method, String type, Handle factory, Object... arguments) {
                for (Object argument : arguments) {
                    if (argument instanceof Handle body) {
                        visitMethodInsn(0, body.getOwner(), body.getName(), body.getDesc(), false);
                    }
                }
            }
        };
    }
}
