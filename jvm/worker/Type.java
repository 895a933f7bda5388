package tcd.worker;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.StringTokenizer;
import java.util.concurrent.ConcurrentHashMap;
import org.eclipse.jdt.internal.compiler.classfmt.ClassFileConstants;
import org.eclipse.jdt.internal.compiler.classfmt.ClassFileReader;
import org.eclipse.jdt.internal.compiler.classfmt.ClassFormatException;

/** A type is a class file as ECJ reads it. */
final class Type {

    /** GIVEN is what no edit changes: the JDK and Jasper. It also stands for an absent class, which the loader notes. */
    enum Origin {
        GIVEN,
        APPLICATION,
        TAG_FILE,
    }

    private static final Map<String, Type> KNOWN = new ConcurrentHashMap<>();

    final Origin origin;
    /** This is null for a class that is absent or unreadable. */
    final ClassFileReader reader;
    /** Its texts and the names in its descriptors include every class that it refers to. */
    final Set<String> mentions = new HashSet<>();

    private Type(String name, Origin origin, byte[] bytes) {
        this.origin = bytes == null ? Origin.GIVEN : origin;
        ClassFileReader read = null;
        try {
            // Read in full, it can be shared by threads.
            read = bytes == null ? null : new ClassFileReader(bytes, name.toCharArray(), true);
            if (this.origin != Origin.GIVEN) {
                noteMentions(new ClassFileReader(bytes, name.toCharArray()));
            }
        } catch (ClassFormatException unreadable) {
            // An unreadable class counts as absent.
        }
        // The name is compared for file systems that ignore case.
        reader = read != null && name.equals(new String(read.getName())) ? read : null;
    }

    static Type named(String name, Loader loader) {
        Type known = KNOWN.get(name);
        try {
            if (known == null) {
                byte[] given = loader.givenClass(name);
                known = given == null ? new Type(name, Origin.APPLICATION, loader.ownClass(name)) : new Type(name, Origin.GIVEN, given);
                KNOWN.put(name, known);
            }
            return known;
        } catch (IOException unreadable) {
            return new Type(name, Origin.APPLICATION, new byte[0]);
        }
    }

    static Type ofTagFile(String name, File file) {
        try {
            return new Type(name, Origin.TAG_FILE, Files.readAllBytes(file.toPath()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void noteMentions(ClassFileReader type) {
        for (int offset : type.getConstantPoolOffsets()) {
            if (offset > 0 && type.u1At(offset) == ClassFileConstants.Utf8Tag) {
                StringTokenizer parts = new StringTokenizer(new String(type.utf8At(offset + 3, type.u2At(offset + 1))), ";<>():");
                while (parts.hasMoreTokens()) {
                    String part = parts.nextToken();
                    mentions.add(part);
                    // In a descriptor, only marks and the letters of primitive types come before a name's L.
                    mentions.add(part.substring(part.indexOf('L') + 1));
                }
            }
        }
    }
}
