package tcd.helper;

import java.security.ProtectionDomain;
import java.util.function.Function;
import org.apache.catalina.Pipeline;
import org.apache.catalina.Valve;
import org.apache.catalina.connector.Request;

/**
 * A thread or a class loader that a request creates holds on to the protection domain of every class on its stack. So
 * the valve's class is defined with a domain that names no class loader, and the helper's can be collected.
 */
final class Valves extends ClassLoader {

    private Valves() {
        super(Valve.class.getClassLoader());
    }

    /** Adds a valve to the Host, and gives what removes it again. */
    static Runnable add(Job job, Function<Request, Runnable> before) throws ReflectiveOperationException {
        byte[] bytes = job.context.getResources().getClassLoaderResource("/tcd/helper/HostValve.class").getContent();
        Class<?> type = new Valves().defineClass(null, bytes, 0, bytes.length, new ProtectionDomain(null, null));
        Valve valve = (Valve) type.getConstructor(Function.class).newInstance(before);
        Pipeline pipeline = job.host.getPipeline();
        synchronized (pipeline) {
            // Tomcat links a valve in before it tells it what follows.
            valve.setNext(pipeline.getBasic());
            pipeline.addValve(valve);
        }
        return () -> {
            synchronized (pipeline) {
                pipeline.removeValve(valve);
            }
        };
    }
}
