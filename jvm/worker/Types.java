package tcd.worker;

import java.io.File;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.eclipse.jdt.core.compiler.CharOperation;
import org.eclipse.jdt.internal.compiler.env.INameEnvironment;
import org.eclipse.jdt.internal.compiler.env.NameEnvironmentAnswer;

/** Finds classes for ECJ. As in Jasper, any name that is not a class counts as a package. */
final class Types implements INameEnvironment {

    /** This holds the application's own classes that were looked up, and those of tag files. */
    final Map<String, Type> found = new HashMap<>();
    private final Loader loader;
    private final File generated;
    private final Set<String> ownNames = new HashSet<>();

    Types(Loader loader, File generated, List<Unit> compiling) {
        compiling.forEach(unit -> ownNames.add(unit.className()));
        this.loader = loader;
        this.generated = generated;
    }

    @Override
    public NameEnvironmentAnswer findType(char[][] compound) {
        String name = new String(CharOperation.concatWith(compound, '/'));
        // The classes of tag files appear, and replace their prototypes, while the job runs.
        File tag = name.contains("_tag") ? new File(generated, name + ".class") : null;
        Type type = tag != null && tag.isFile() ? Type.ofTagFile(name, tag) : Type.named(name, loader);
        if (type.origin != Type.Origin.GIVEN) {
            found.put(name, type);
        }
        return type.reader == null ? null : new NameEnvironmentAnswer(type.reader, null);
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
}
