package tcd.witness;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.Hashtable;
import javax.naming.Context;
import javax.naming.NameNotFoundException;
import javax.naming.NamingException;
import org.apache.catalina.Server;
import org.apache.catalina.util.ServerInfo;
import org.apache.naming.NamingContext;
import org.apache.tomcat.util.Diagnostics;

/**
 * Stands in for the system properties before Tomcat 9.0.46, whose vminfo fails on Java 9 and later. The Manager also
 * lists the names of global resources, so a value becomes the one name in tcd.witness/KEY.
 */
final class JndiProperties {

    private static final String NAME = "tcd.witness";
    private static final boolean VMINFO_FAILS = doesVminfoFail();

    private final Context entries;

    private JndiProperties(Context entries) {
        this.entries = entries;
    }

    /** Gives null where vminfo works. */
    static JndiProperties ifNeeded(Server server) throws NamingException {
        Context global = server.getGlobalNamingContext();
        if (global == null || !VMINFO_FAILS) return null;
        synchronized (global) {
            try {
                return new JndiProperties((Context) global.lookup(NAME));
            } catch (NameNotFoundException first) {
                return new JndiProperties(global.createSubcontext(NAME));
            }
        }
    }

    private static boolean doesVminfoFail() {
        // A Tomcat 9 that hides its version says 9.0.x.
        if (!ServerInfo.getServerNumber().matches("9\\.0\\.(x|([1-3]\\d|4[0-5])\\..*)")) return false;
        try {
            Diagnostics.getVMInfo();
            return false;
        } catch (UnsupportedOperationException noBootClassPath) {
            return true;
        } catch (RuntimeException surprise) {
            return false;
        }
    }

    void put(String key, String value) {
        try {
            Context holder = new NamingContext(new Hashtable<>(), NAME);
            holder.bind(value, true);
            synchronized (entries) {
                entries.rebind(nameOf(key), holder);
            }
        } catch (NamingException refused) {
            throw new IllegalStateException(refused);
        }
    }

    void remove(String key) {
        try {
            synchronized (entries) {
                entries.unbind(nameOf(key));
            }
        } catch (NamingException absent) {
            // There is nothing to remove.
        }
    }

    /** Takes no argument, and gives a String, as the handle that clears a system property does. */
    MethodHandle remover(String key) throws ReflectiveOperationException {
        MethodHandle unbind = MethodHandles.publicLookup().findVirtual(Context.class, "unbind", methodType(void.class, String.class));
        MethodHandle ignore = MethodHandles.dropArguments(MethodHandles.constant(String.class, ""), 0, NamingException.class);
        return MethodHandles.catchException(
            unbind.bindTo(entries).bindTo(nameOf(key)).asType(methodType(String.class)),
            NamingException.class,
            ignore
        );
    }

    private static String nameOf(String key) {
        return key.replace('/', ',');
    }
}
