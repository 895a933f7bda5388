package tcd.worker;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.eclipse.jdt.core.compiler.CharOperation;
import org.eclipse.jdt.internal.compiler.classfmt.ClassFileReader;
import org.eclipse.jdt.internal.compiler.classfmt.ClassFormatException;
import org.eclipse.jdt.internal.compiler.env.INameEnvironment;
import org.eclipse.jdt.internal.compiler.env.NameEnvironmentAnswer;

/** Finds classes for ECJ. As in Jasper, any name that is not a class counts as a package. */
final class Types implements INameEnvironment {
    private static final Map<String, Optional<ClassFileReader>> KNOWN = new ConcurrentHashMap<>();

    private final ClassLoader loader;
    private final File generated;
    private final Set<String> ownNames = new HashSet<>();

    Types(ClassLoader loader, File generated, List<Unit> compiling) {
        compiling.forEach(unit -> ownNames.add(unit.className()));
        this.loader = loader;
        this.generated = generated;
    }

    @Override
    public NameEnvironmentAnswer findType(char[][] name) {
        return find(new String(CharOperation.concatWith(name, '/'))).map(type -> new NameEnvironmentAnswer(type, null)).orElse(null);
    }

    @Override
    public NameEnvironmentAnswer findType(char[] name, char[][] packageName) {
        return findType(CharOperation.arrayConcat(packageName, name));
    }

    @Override
    public boolean isPackage(char[][] parent, char[] name) {
        boolean insideClass = parent != null && parent.length > 0 && Character.isUpperCase(name[0]) && findType(parent) != null;
        char[][] whole = CharOperation.arrayConcat(parent, name);
        String outermost = CharOperation.toString(whole).split("\\$", 2)[0];
        return !insideClass && !ownNames.contains(outermost) && findType(whole) == null;
    }

    @Override
    public void cleanup() {
        // What was read serves the next batch.
    }

    private Optional<ClassFileReader> find(String name) {
        // The classes of tag files appear, and replace their prototypes, while the job runs.
        File tag = name.contains("_tag") ? new File(generated, name + ".class") : null;
        if (tag != null && tag.isFile()) {
            return read(name, tag);
        }
        Optional<ClassFileReader> known = KNOWN.get(name);
        if (known == null) {
            KNOWN.put(name, known = read(name, null));
        }
        return known;
    }

    private Optional<ClassFileReader> read(String name, File file) {
        try (InputStream input = file == null ? loader.getResourceAsStream(name + ".class") : new FileInputStream(file)) {
            if (input == null) {
                return Optional.empty();
            }
            // Read in full, it can be shared by threads. The name is compared for file systems that ignore case.
            ClassFileReader type = new ClassFileReader(bytesOf(input), name.toCharArray(), true);
            return name.equals(new String(type.getName())) ? Optional.of(type) : Optional.empty();
        } catch (IOException | ClassFormatException unreadable) {
            return Optional.empty();
        }
    }

    private static byte[] bytesOf(InputStream input) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        byte[] buffer = new byte[8192];
        for (int count; (count = input.read(buffer)) > 0; ) {
            bytes.write(buffer, 0, count);
        }
        return bytes.toByteArray();
    }
}
