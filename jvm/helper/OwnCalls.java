package tcd.helper;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.apache.catalina.connector.Request;

/** Recognises a request that the new version sent to itself: a health page that calls its application must reach its own version. */
final class OwnCalls {

    private static final Pattern NOT_JAVA = Pattern.compile("(?i)Mozilla|curl|Wget|node|undici|python|Go-http|kube-probe");
    private static final String JAVA = "/" + System.getProperty("java.version");
    private static final Pattern NETWORK = Pattern.compile("java\\.net\\.|sun\\.nio\\.ch\\.|jdk\\.internal\\.net\\.");
    private static final boolean LISTS_SOCKETS = new File("/proc/self/net/tcp").exists();

    private final Set<Integer> foreignPorts = ConcurrentHashMap.newKeySet();

    boolean includes(Request request, ClassLoader application, boolean isCheckUnderWay) {
        String agent = String.valueOf(request.getHeader("User-Agent"));
        if (NOT_JAVA.matcher(agent).lookingAt()) return false;
        String peer = String.valueOf(request.getRemoteAddr());
        boolean isDirect =
            request.getHeader("X-Forwarded-For") == null &&
            request.getHeader("Forwarded") == null &&
            (peer.startsWith("127.") || peer.equals(request.getLocalAddr()));
        // The old version may call itself too, for a visitor.
        if (isDirect && (!LISTS_SOCKETS || isOwnPort(request.getRemotePort()))) return isCheckUnderWay || isOnTheNetwork(application);
        // Through a proxy, only the time and the sender's name are left.
        return isCheckUnderWay && agent.contains(JAVA);
    }

    /** Tells whether a thread of the new version waits for an answer. */
    private static boolean isOnTheNetwork(ClassLoader application) {
        for (Map.Entry<Thread, StackTraceElement[]> thread : Thread.getAllStackTraces().entrySet()) {
            if (thread.getKey().getContextClassLoader() != application) continue;
            for (StackTraceElement frame : thread.getValue()) {
                if (NETWORK.matcher(frame.getClassName()).lookingAt()) return true;
            }
        }
        return false;
    }

    private boolean isOwnPort(int port) {
        if (!foreignPorts.contains(port) && holdsSocketFrom(port)) return true;
        foreignPorts.add(port);
        return false;
    }

    private static boolean holdsSocketFrom(int port) {
        Set<String> sockets = new HashSet<>();
        String ending = String.format(":%04X", port);
        for (String table : new String[] { "tcp", "tcp6" }) {
            try {
                for (String line : Files.readAllLines(Paths.get("/proc/self/net", table))) {
                    String[] columns = line.contains(ending) ? line.trim().split(" +") : new String[0];
                    if (columns.length > 9 && columns[1].endsWith(ending)) sockets.add("socket:[" + columns[9] + "]");
                }
            } catch (IOException absent) {
                // A system may lack IPv6.
            }
        }
        File[] descriptors = new File("/proc/self/fd").listFiles();
        for (File descriptor : descriptors == null ? new File[0] : descriptors) {
            try {
                if (sockets.contains(Files.readSymbolicLink(descriptor.toPath()).toString())) return true;
            } catch (IOException closed) {
                // Descriptors come and go.
            }
        }
        return false;
    }
}
