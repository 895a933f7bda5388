package tcd.helper;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Collection;

/** Windows neither deletes nor replaces a file that a download or another program has open. */
final class OpenFiles {

    static final boolean ARE_LOCKED = File.separatorChar == '\\';
    private static final int PATIENCE_MS = 5_000;
    private static final int COLLECT_AFTER_MS = 1_000;
    private static final int INTERVAL_MS = 50;

    private OpenFiles() {}

    /** Waits until nothing in these files or folders is open, and runs `meanwhile` before each further look. */
    static void awaitClosed(Collection<Path> files, Runnable meanwhile) throws Refusal, InterruptedException {
        long start = System.nanoTime();
        boolean hasCollected = false;
        for (Path open = firstOpen(files); open != null; open = firstOpen(files)) {
            long waited = (System.nanoTime() - start) / 1_000_000;
            if (waited > PATIENCE_MS) throw new Refusal("open", open + " is open");
            if (waited > COLLECT_AFTER_MS && !hasCollected) {
                // A WAR that was being read when its application stopped is closed only by the garbage collector.
                System.gc();
                hasCollected = true;
            }
            meanwhile.run();
            Thread.sleep(INTERVAL_MS);
        }
    }

    /** A rename to the same name changes nothing, and fails if the file could not be replaced. */
    private static Path firstOpen(Collection<Path> files) {
        if (!ARE_LOCKED) return null;
        for (Path file : files) {
            Path open = Files.isDirectory(file, LinkOption.NOFOLLOW_LINKS) ? firstOpen(Folders.list(file)) : null;
            if (open != null) return open;
            if (Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS) && !file.toFile().renameTo(file.toFile())) return file;
        }
        return null;
    }
}
