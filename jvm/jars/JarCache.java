package tcd.jars;

import jakarta.servlet.ServletContext;
import java.io.IOException;
import java.net.JarURLConnection;
import java.net.URL;

/**
 * Tomcat reads tcd's list of initializers through a jar: address if the WAR is not unpacked. Without the
 * JreMemoryLeakPreventionListener the JVM then keeps that WAR open, and would read the next release's list from it.
 * It is evicted at the start and again at the stop, since any read through such an address brings it back.
 */
public final class JarCache {

    private JarCache() {}

    public static void evict(ServletContext application) {
        evict(application.getClassLoader().getResource("tcd/jars/JarCache.class"));
    }

    /** Closing a file of the cache takes it out. */
    public static void evict(URL entry) {
        if (entry == null || !entry.getProtocol().matches("jar|war")) return;
        try {
            String archive = entry.getFile().replaceFirst("[!*^]/.*", "");
            JarURLConnection connection = (JarURLConnection) new URL("jar:" + archive + "!/").openConnection();
            if (connection.getUseCaches()) connection.getJarFile().close();
        } catch (IOException | RuntimeException unreadable) {
            // Then it is not in the cache either.
        }
    }
}
