package tcd.worker;

import java.io.File;
import java.util.ArrayList;
import java.util.List;

/** The job's class path. tcd says what each jar holds, so that one which is not needed is never opened. */
final class ClassPath {

    final List<File> all = new ArrayList<>();
    /** Packages and files below META-INF, each between bars; null for a folder. */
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
