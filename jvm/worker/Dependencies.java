package tcd.worker;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * Finds what a page depends on in the application's class path; src/compiler/dependencies.ts hashes each dependency. A page depends on
 * the shape of a class that ECJ read, and also on the links of one that the JVM loaded and so verified.
 */
final class Dependencies {

    private static final int WORD_BITS = 1 << 16;

    private final Loader loader;

    Dependencies(Loader loader) {
        this.loader = loader;
    }

    /** A batch shares its look-ups, so a unit gets those that its source names or Jasper loaded for it, and what they refer to. */
    Set<String> ofUnit(char[] source, Set<String> loadedForIt, Map<String, Type> lookedUp) {
        Set<String> named = new HashSet<>(loadedForIt);
        BitSet words = wordsIn(source);
        for (String name : lookedUp.keySet()) {
            BitSet simple = wordsIn(name.substring(Math.max(name.lastIndexOf('/'), name.lastIndexOf('$')) + 1).toCharArray());
            simple.andNot(words);
            if (simple.isEmpty()) {
                named.add(name);
            }
        }
        return reachedFrom(named, lookedUp);
    }

    /**
     * Code that ran during translation may keep what it has read for the next page, so all pages depend on it: on its
     * bytes, on the resources that were asked for, and on the classes that it can look at.
     */
    Set<String> ofJob() {
        Predicate<Class<?>> hasRun = initialisationTest();
        List<String> ran = new ArrayList<>();
        loader.loaded.forEach((name, type) -> {
            if (hasRun.test(type)) {
                ran.add(name);
            }
        });
        boolean reflects = ran
            .stream()
            .map(name -> Type.named(name, loader).mentions)
            .anyMatch(texts -> texts.contains("forName") || texts.contains("loadClass"));
        Set<String> dependencies = reachedFrom(reflects ? loader.loaded.keySet() : ran, Collections.emptyMap());
        ran.forEach(name -> dependencies.add("resource " + name + ".class"));
        loader.resources.forEach(name -> dependencies.add("resource " + name));
        return dependencies;
    }

    /** Sets a bit for each word's hash, so a word may wrongly seem present. A Unicode escape could spell any word. */
    private static BitSet wordsIn(char[] text) {
        BitSet words = new BitSet();
        for (int at = 0, hash = 0; at <= text.length; at++) {
            char letter = at < text.length ? text[at] : ' ';
            if (letter >= 'a' ? letter <= 'z' : letter >= 'A' ? letter <= 'Z' : letter >= '0' && letter <= '9') {
                hash = hash * 31 + letter;
            } else if (letter == '\\' && at + 1 < text.length && text[at + 1] == 'u') {
                words.set(0, WORD_BITS);
            } else if (hash != 0) {
                words.set(hash & (WORD_BITS - 1));
                hash = 0;
            }
        }
        return words;
    }

    private Set<String> reachedFrom(Collection<String> roots, Map<String, Type> lookedUp) {
        Set<String> dependencies = new TreeSet<>();
        Set<String> unreached = new HashSet<>(loader.loaded.keySet());
        unreached.addAll(lookedUp.keySet());
        unreached.removeAll(new HashSet<>(roots));
        for (Deque<String> waiting = new ArrayDeque<>(roots); !waiting.isEmpty(); ) {
            String name = waiting.pop();
            Type type = lookedUp.containsKey(name) ? lookedUp.get(name) : Type.named(name, loader);
            if (type.origin == Type.Origin.APPLICATION) {
                dependencies.add((loader.loaded.containsKey(name) ? "links " : "shape ") + name);
            }
            unreached.removeIf(other -> type.mentions.contains(other) && waiting.add(other));
        }
        return dependencies;
    }

    /** No code of a class runs before it is initialised. Where the JVM will not tell, every class counts as run. */
    private static Predicate<Class<?>> initialisationTest() {
        for (String name : new String[] { "sun.misc.Unsafe", "jdk.internal.misc.Unsafe" }) {
            try {
                Method isUntouched = Class.forName(name).getMethod("shouldBeInitialized", Class.class);
                Field instance = isUntouched.getDeclaringClass().getDeclaredField("theUnsafe");
                instance.setAccessible(true);
                Object unsafe = instance.get(null);
                return type -> {
                    try {
                        return !((Boolean) isUntouched.invoke(unsafe, type));
                    } catch (ReflectiveOperationException refused) {
                        return true;
                    }
                };
            } catch (ReflectiveOperationException | RuntimeException absent) {
                // sun.misc.Unsafe lost this method in Java 22.
            }
        }
        return type -> true;
    }
}
