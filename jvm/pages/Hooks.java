package tcd.pages;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A precompiled class makes these two calls, which a class that the server compiled does not. */
public final class Hooks {

    static final Map<String, Map<String, Long>> DEPENDANTS = new ConcurrentHashMap<>();
    static volatile File workFolder;

    /** Gives the times that a page's includes have on this server, by which Jasper notices an edit. */
    public static Map<String, Long> dependantsOf(Class<?> page) {
        return DEPENDANTS.getOrDefault(page.getName(), Collections.singletonMap("/", -2L));
    }

    /** Jasper quotes a failed page only if it can read its Java file down to the failed line, so a file of blank lines is written. */
    public static void beforeReport(Class<?> page) {
        File source = new File(workFolder, page.getName().replace('.', '/') + ".java");
        try {
            if (workFolder != null && source.createNewFile()) {
                byte[] lines = new byte[1 << 16];
                Arrays.fill(lines, (byte) '\n');
                Files.write(source.toPath(), lines);
            }
        } catch (IOException unwritable) {
            // The report still names the page and the line.
        }
    }
}
