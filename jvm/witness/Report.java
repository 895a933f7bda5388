package tcd.witness;

import static java.lang.invoke.MethodType.methodType;

import java.io.File;
import java.io.IOException;
import java.io.UnsupportedEncodingException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.Map;
import javax.naming.NamingException;
import org.apache.catalina.Container;
import org.apache.catalina.Host;

/** A system property, which tcd reads through the Manager's vminfo. Its value is encoded as a form is. */
public final class Report {

    private static final int LONGEST_VALUE = 1_500;
    private static final int LONGEST_LIST = 24_000;

    private final String key;
    private final JndiProperties jndi;
    private final File copy;
    private final Map<String, String> facts = new LinkedHashMap<>();
    private final StringBuilder list = new StringBuilder();

    /** The report is also written into `copy`, if that is not null and someone has made the file. */
    public Report(Host host, String key, File copy) throws NamingException {
        this.key = key;
        this.copy = copy;
        jndi = JndiProperties.ifNeeded(Container.getService(host).getServer());
        if (jndi != null) jndi.put("catalina.base", encode(host.getCatalinaBase().getPath()));
    }

    /** A null value removes the fact. Nothing is published until the fact `state` is set. */
    public void set(String name, Object value) {
        setEncoded(name, value == null ? null : encode(value.toString()));
    }

    /** Takes a value that may be long. It must hold only characters that a form leaves as they are. */
    public synchronized void setEncoded(String name, String value) {
        if (value == null) facts.remove(name);
        else facts.put(name, value);
        publish();
    }

    /** Adds to a list in which names repeat and order matters, as long as there is room. */
    public synchronized void add(String name, String value) {
        // Frames leave room for the root cause, and both for a dead servlet, which decides the release.
        int quarters = name.equals("dead") ? 4 : name.matches("at|own") ? 2 : 3;
        if (list.length() <= (LONGEST_LIST * quarters) / 4) list.append('&').append(name).append('=').append(encode(value));
    }

    public synchronized void clearList() {
        list.setLength(0);
    }

    public synchronized void publish() {
        if (!facts.containsKey("state")) return;
        StringBuilder text = new StringBuilder("format=1");
        facts.forEach((name, value) -> text.append('&').append(name).append('=').append(value));
        text.append(list);
        if (jndi == null) System.setProperty(key, text.toString());
        else jndi.put(key, text.toString());
        if (copy == null || !copy.isFile()) return;
        try {
            Files.write(
                copy.toPath(),
                (text + "\n").getBytes(StandardCharsets.US_ASCII),
                StandardOpenOption.WRITE,
                StandardOpenOption.TRUNCATE_EXISTING,
                LinkOption.NOFOLLOW_LINKS
            );
        } catch (IOException goneOrForbidden) {
            // tcd calls the release unverified.
        }
    }

    public synchronized void remove() {
        facts.clear();
        if (jndi == null) System.clearProperty(key);
        else jndi.remove(key);
    }

    /** Does what `remove` does, and refers to no class of this application. It takes no argument and gives a String. */
    MethodHandle remover() throws ReflectiveOperationException {
        if (jndi != null) return jndi.remover(key);
        return MethodHandles.publicLookup().findStatic(System.class, "clearProperty", methodType(String.class, String.class)).bindTo(key);
    }

    public static String encode(String text) {
        try {
            String encoded = URLEncoder.encode(text, "UTF-8");
            for (int length = Math.min(text.length(), LONGEST_VALUE); encoded.length() > LONGEST_VALUE; length = (length * 3) / 4) {
                encoded = URLEncoder.encode(text.substring(0, length) + "...", "UTF-8");
            }
            return encoded;
        } catch (UnsupportedEncodingException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
