package tcd.worker;

import java.io.File;
import java.util.ArrayList;
import java.util.List;

/** tcd says what each jar holds, so that one which is not needed is never opened. */
final class ClassPath {

    final List<File> all = new ArrayList<>();
    /** A jar's packages and its files below META-INF stand between bars. A folder has null. */
    private final List<String> contents = new ArrayList<>();

    ClassPath(Message job) {
        for (String[] entry : job.records("classpath")) {
            all.add(new File(entry[0]));
            contents.add(entry.length > 1 ? entry[1] : null);
        }
    }

    /** The package is written with dots. */
    List<File> forPackage(String name) {
        List<File> entries = new ArrayList<>();
        String sought = "|" + name + "|";
        for (int i = 0; i < all.size(); i++) {
            if (contents.get(i) == null || contents.get(i).contains(sought)) {
                entries.add(all.get(i));
            }
        }
        return entries;
    }

    List<File> forResource(String name) {
        if (name.startsWith("META-INF/")) {
            return name.matches("META-INF/(services|org\\.apache\\.jasper)/[^/]+") ? forPackage(name) : all;
        }
        return name.endsWith(".class") ? forPackage(name.substring(0, Math.max(0, name.lastIndexOf('/'))).replace('/', '.')) : all;
    }
}
