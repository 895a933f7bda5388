package tcd.witness;

import java.lang.reflect.Field;
import java.util.function.Supplier;
import org.apache.catalina.Context;

/** The two ways in which tcd reaches past Tomcat's public methods. */
public final class Internals {

    private Internals() {}

    /** Gives null on a Tomcat that has no such field. */
    public static Object field(Class<?> type, String name, Object owner) {
        try {
            Field field = type.getDeclaredField(name);
            field.setAccessible(true);
            return field.get(owner);
        } catch (ReflectiveOperationException | RuntimeException unknown) {
            return null;
        }
    }

    /** Works under the server's class loader, so that loggers and proxies are the server's and not an application's. */
    public static <T> T asServer(Supplier<T> work) {
        return under(Context.class.getClassLoader(), work);
    }

    static <T> T under(ClassLoader loader, Supplier<T> work) {
        Thread thread = Thread.currentThread();
        ClassLoader own = thread.getContextClassLoader();
        thread.setContextClassLoader(loader);
        try {
            return work.get();
        } finally {
            thread.setContextClassLoader(own);
        }
    }
}
