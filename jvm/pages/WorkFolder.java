package tcd.pages;

import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/** The part of the application's work folder in which Jasper keeps its classes. */
final class WorkFolder {

    static final String PACKAGE = "org/apache/jsp/";

    private final File root;
    private final byte[] buffer = new byte[1 << 16];
    private File lastParent;

    WorkFolder(File root) {
        this.root = root;
    }

    void clear() {
        delete(new File(root, PACKAGE));
    }

    /** Jasper takes a class for up to date when its time is that of its source. */
    void write(String name, InputStream content, long time) throws IOException {
        File file = new File(root, name);
        if (!name.startsWith(PACKAGE) || name.contains("..")) {
            throw new IOException("no page's class: " + name);
        }
        if (!file.getParentFile().equals(lastParent)) {
            (lastParent = file.getParentFile()).mkdirs();
        }
        try (OutputStream output = new FileOutputStream(file)) {
            for (int count; (count = content.read(buffer)) > 0; ) {
                output.write(buffer, 0, count);
            }
        }
        if (!file.setLastModified(time)) {
            throw new IOException("cannot set the time of " + file);
        }
    }

    private static void delete(File file) {
        File[] children = file.delete() ? null : file.listFiles();
        if (children != null) {
            for (File child : children) {
                delete(child);
            }
            file.delete();
        }
    }
}
