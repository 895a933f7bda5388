package tcd.witness;

import static java.lang.invoke.MethodType.methodType;

import java.io.File;
import java.io.IOException;
import java.io.UnsupportedEncodingException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.naming.NamingException;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.Host;
import org.apache.catalina.Lifecycle;
import org.apache.catalina.LifecycleEvent;
import org.apache.catalina.LifecycleListener;

/** One application's system property, which tcd reads through the Manager's vminfo. Its value is encoded as a form is. */
final class Report {

    private static final int LONGEST_VALUE = 1_500;
    private static final int LONGEST_LIST = 24_000;

    private final String key;
    private final JndiProperties jndi;
    private final File reportFile;
    private final Map<String, String> facts = new LinkedHashMap<>();
    private final StringBuilder list = new StringBuilder();

    Report(Context context) throws ReflectiveOperationException, NamingException {
        Host host = (Host) context.getParent();
        key = String.join(
            "/",
            "tcd.witness",
            encode(host.getParent().getName()),
            encode(host.getName()),
            encode(context.getPath()),
            encode(context.getWebappVersion())
        );
        reportFile = new File(host.getAppBaseFile(), "." + context.getBaseName() + ".tcd");
        jndi = JndiProperties.ifNeeded(Container.getService(context).getServer());
        if (jndi != null) jndi.put("catalina.base", encode(context.getCatalinaBase().getPath()));
        clearWithContext(context);
    }

    /** A null value removes the fact. */
    synchronized void set(String name, Object value) {
        if (value == null) facts.remove(name);
        else facts.put(name, encode(value.toString()));
        publish();
    }

    /** Adds to a list in which names repeat and order matters, as long as there is room. */
    synchronized void add(String name, String value) {
        // Frames leave room for the root cause, and both for a dead servlet, which decides the release.
        if (list.length() > (LONGEST_LIST * (name.equals("dead") ? 4 : name.matches("at|own") ? 2 : 3)) / 4) return;
        list.append('&').append(name).append('=').append(encode(value));
    }

    private void publish() {
        if (!facts.containsKey("state")) return;
        StringBuilder text = new StringBuilder("format=1");
        for (Map.Entry<String, String> fact : facts.entrySet()) text.append('&').append(fact.getKey()).append('=').append(fact.getValue());
        text.append(list);
        if (jndi == null) System.setProperty(key, text.toString());
        else jndi.put(key, text.toString());
        // With no Manager to ask, tcd leaves an empty file beside the WAR while it waits. The witness never makes one.
        if (!reportFile.isFile()) return;
        try {
            Files.write(
                reportFile.toPath(),
                (text + "\n").getBytes(StandardCharsets.US_ASCII),
                StandardOpenOption.WRITE,
                StandardOpenOption.TRUNCATE_EXISTING,
                LinkOption.NOFOLLOW_LINKS
            );
        } catch (IOException goneOrForbidden) {
            // tcd calls the release unverified.
        }
    }

    /**
     * The report outlives a stop, and goes when the context starts again or is undeployed. The listener for that is
     * made of the JDK's parts alone, because one of this application's classes would keep its class loader in memory.
     */
    private void clearWithContext(Context context) throws ReflectiveOperationException {
        for (LifecycleListener present : context.findLifecycleListeners()) {
            if (MethodHandleProxies.isWrapperInstance(present)) return;
        }
        MethodHandles.Lookup lookup = MethodHandles.publicLookup();
        MethodHandle isEnd = lookup
            .findVirtual(List.class, "contains", methodType(boolean.class, Object.class))
            .bindTo(Arrays.asList(Lifecycle.BEFORE_START_EVENT, Lifecycle.AFTER_DESTROY_EVENT))
            .asType(methodType(boolean.class, String.class));
        MethodHandle clear =
            jndi != null
                ? jndi.remover(key)
                : lookup.findStatic(System.class, "clearProperty", methodType(String.class, String.class)).bindTo(key);
        MethodHandle onType = MethodHandles.guardWithTest(
            isEnd,
            MethodHandles.dropArguments(clear, 0, String.class),
            MethodHandles.identity(String.class)
        );
        MethodHandle typeOf = lookup.findVirtual(LifecycleEvent.class, "getType", methodType(String.class));
        Thread thread = Thread.currentThread();
        ClassLoader own = thread.getContextClassLoader();
        thread.setContextClassLoader(Context.class.getClassLoader());
        try {
            context.addLifecycleListener(
                MethodHandleProxies.asInterfaceInstance(LifecycleListener.class, MethodHandles.filterReturnValue(typeOf, onType))
            );
        } finally {
            thread.setContextClassLoader(own);
        }
    }

    private static String encode(String text) {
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
