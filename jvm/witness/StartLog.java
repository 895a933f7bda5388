package tcd.witness;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.Host;
import org.apache.catalina.Lifecycle;
import org.apache.catalina.LifecycleState;
import org.apache.catalina.core.ContainerBase;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.core.StandardWrapper;
import org.apache.catalina.startup.ContextConfig;
import org.apache.catalina.startup.HostConfig;

/**
 * Notes what is logged while this thread starts one application. Tomcat hands the cause of a failed start to nobody
 * else. The helper listens from before the start, and the witness, which needs no Manager, from the initializers on.
 */
public final class StartLog extends Handler {

    private static final int MOST_SIDE_NOTES = 3;

    private final Host host;
    private final String name;
    private final Report report;
    private final Runnable onFailure;
    private final Thread starter = Thread.currentThread();
    private final Map<Logger, Runnable> removers = new HashMap<>();
    private final List<Object> seen = new ArrayList<>();
    private Context context;
    private ClassLoader requestLoader;
    private int warnings;
    private int ownErrors;

    /** `onFailure` runs when an exception has ended the start, since no event follows that. */
    public StartLog(Host host, String name, Report report, Runnable onFailure) {
        this.host = host;
        this.name = name;
        this.report = report;
        this.onFailure = onFailure;
    }

    public void listen() {
        listenTo(Internals.asServer(() -> Logger.getLogger("")));
        // A server's or an application's logging set-up may keep these from the root logger.
        for (Class<?> type : new Class<?>[] { StandardContext.class, ContainerBase.class, HostConfig.class, ContextConfig.class }) {
            listenTo(loggerOf(Internals.field(type, "log", null)));
        }
        // A Manager logs the exception of a start that it began.
        for (Container sibling : host.findChildren()) {
            boolean mayBeManager = sibling.getState().isAvailable() && ((Context) sibling).getPrivileged();
            if (mayBeManager && !sibling.getName().equals(name)) listenTo(loggerOf(sibling.getLogger()));
        }
        followContext();
    }

    /** Listens to a request of the running application instead, since some exceptions go to the log alone. */
    public void listenToRequest() {
        context = (Context) host.findChild(name);
        requestLoader = context.getLoader().getClassLoader();
        listenTo(Internals.asServer(() -> Logger.getLogger("")));
        listenToApplication();
    }

    /** The context gets a new class loader as it starts, and with it new loggers. */
    public void followContext() {
        Container child = Thread.currentThread() == starter ? host.findChild(name) : null;
        if (child == null) return;
        context = (Context) child;
        if (context.getState() == LifecycleState.STARTING_PREP) listenToApplication();
    }

    public synchronized void stopListening() {
        removers.values().forEach(Runnable::run);
        removers.clear();
        seen.clear();
        context = null;
    }

    /** Under JULI each class loader has a root logger of its own, which Tomcat's parsers log to as well. */
    private void listenToApplication() {
        listenTo(loggerOf(context.getLogger()));
        ClassLoader loader = context.getLoader() == null ? null : context.getLoader().getClassLoader();
        boolean isReady = loader instanceof Lifecycle && ((Lifecycle) loader).getState().isAvailable();
        if (isReady) listenTo(Internals.under(loader, () -> Logger.getLogger("")));
    }

    /** The handler hears the loggers below this one too. */
    private synchronized void listenTo(Logger logger) {
        if (logger == null || removers.containsKey(logger)) return;
        LogFilter filter = new LogFilter(logger, this);
        logger.addHandler(this);
        removers.put(logger, () -> {
            logger.removeHandler(this);
            filter.remove();
        });
    }

    /** Gives null where another library has replaced java.util.logging. */
    private static Logger loggerOf(Object log) {
        Object logger = log == null ? null : Internals.field(log.getClass(), "logger", log);
        return logger instanceof Logger ? (Logger) logger : null;
    }

    @Override
    public void publish(LogRecord record) {
        if (Thread.currentThread() != starter || record.getLevel().intValue() < Level.WARNING.intValue()) return;
        if (removers.isEmpty() || seen.contains(record)) return;
        // After an asynchronous request has begun, its thread goes on to serve other applications.
        if (requestLoader != null && starter.getContextClassLoader() != requestLoader) return;
        seen.add(record);
        try {
            LifecycleState state = context == null ? LifecycleState.NEW : context.getState();
            // What an application logs as it stops is no cause of a failed start.
            if (state == LifecycleState.STOPPING_PREP || state == LifecycleState.STOPPING || state == LifecycleState.DESTROYING) return;
            if (!seen.contains(record.getThrown())) note(record, state == LifecycleState.FAILED);
            if (state == LifecycleState.FAILED && record.getThrown() != null) onFailure.run();
        } catch (RuntimeException | LinkageError surprise) {
            // The server's log has it.
        }
    }

    private void note(LogRecord record, boolean isWrapped) {
        String source = String.valueOf(record.getSourceClassName());
        List<Throwable> chain = Exceptions.chainOf(record.getThrown());
        boolean isSevere = record.getLevel() == Level.SEVERE;
        // With no exception, the context only says that there were earlier errors.
        if (chain.isEmpty() && (!isSevere || source.equals(StandardContext.class.getName()))) return;
        // What the application logs itself, it may have dealt with.
        boolean isTomcats = source.matches("org\\.apache\\.(catalina|tomcat|jasper)\\..*") && !source.endsWith(".ApplicationContext");
        boolean isFatal = isSevere && (isWrapped || isTomcats || isLoggedForServlet());
        if (!isFatal && (isSevere ? ownErrors++ : warnings++) >= MOST_SIDE_NOTES) return;
        if (isFatal) seen.addAll(chain);
        while (isWrapped && chain.size() > 1 && isThrownByTomcat(chain.get(0))) chain.remove(0);
        Context living = context == null || context.getState() == LifecycleState.DESTROYED ? null : context;
        new Exceptions(host, living, Exceptions::describe).write(report, isFatal ? "failure" : "logged", record.getMessage(), chain);
    }

    /** The wrapper logs all that a servlet's init() threw, and the context then logs only the root cause. */
    private static boolean isLoggedForServlet() {
        StackTraceElement[] frames = new Throwable().getStackTrace();
        for (int depth = 1; depth < frames.length; depth++) {
            if (frames[depth].getClassName().equals(StandardWrapper.class.getName())) {
                return frames[depth - 1].getMethodName().equals("log");
            }
        }
        return false;
    }

    private static boolean isThrownByTomcat(Throwable thrown) {
        StackTraceElement[] frames = thrown.getStackTrace();
        return (
            frames.length > 0 && frames[0].getClassName().matches("org\\.apache\\.catalina\\.(util\\.LifecycleBase|core\\.ContainerBase)")
        );
    }

    @Override
    public void flush() {}

    @Override
    public void close() {}
}
