package tcd.witness;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.LifecycleState;
import org.apache.catalina.core.ContainerBase;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.core.StandardWrapper;
import org.apache.catalina.startup.HostConfig;

/** Notes the exceptions that Tomcat logs while it starts one application. Tomcat hands them to nobody else. */
final class Failures extends Handler {

    private static final int OUTER_CAUSES = 3;
    private static final int INNER_CAUSES = 3;
    private static final int TOP_FRAMES = 10;
    private static final int OWN_FRAMES = 8;

    private final Context context;
    private final Report report;
    private final Thread starter = Thread.currentThread();
    private final List<Logger> loggers = new ArrayList<>();
    private final List<Throwable> noted = new ArrayList<>();

    Failures(Context context, Report report) {
        this.context = context;
        this.report = report;
    }

    void listen() {
        listenTo(context.getLogger());
        // An initializer's unchecked exception is logged by whoever began the start: the Host, a reload or a Manager.
        for (Class<?> type : new Class<?>[] { StandardContext.class, ContainerBase.class, HostConfig.class }) {
            listenTo(field(type, "log", null));
        }
        for (Container sibling : context.getParent().findChildren()) {
            if (sibling != context && sibling.getState().isAvailable() && ((Context) sibling).getPrivileged()) {
                listenTo(sibling.getLogger());
            }
        }
    }

    /** Where another library has replaced java.util.logging, there is nothing to listen to. */
    private void listenTo(Object log) {
        Object logger = log == null ? null : field(log.getClass(), "logger", log);
        if (!(logger instanceof Logger)) return;
        loggers.add((Logger) logger);
        ((Logger) logger).addHandler(this);
    }

    void stopListening() {
        for (Logger logger : loggers) logger.removeHandler(this);
        noted.clear();
    }

    @Override
    public void publish(LogRecord record) {
        if (Thread.currentThread() != starter || record.getThrown() == null || record.getLevel() != Level.SEVERE) return;
        try {
            boolean hasFailed = context.getState() == LifecycleState.FAILED;
            // What the application logs itself, it has dealt with.
            boolean isFatal = hasFailed || StandardContext.class.getName().equals(record.getSourceClassName()) || isLoggedForServlet();
            if (isFatal && !noted.contains(record.getThrown())) note(record, hasFailed);
            if (!hasFailed) return;
            // No event follows such a failure.
            stopListening();
            report.set("state", "failed");
        } catch (RuntimeException | LinkageError surprise) {
            // The server's log has it.
        }
    }

    /** The wrapper logs all that a servlet's init() threw; the context then logs only the root cause. */
    private static boolean isLoggedForServlet() {
        StackTraceElement[] frames = new Throwable().getStackTrace();
        for (int depth = 1; depth < frames.length; depth++) {
            if (frames[depth].getClassName().equals(StandardWrapper.class.getName())) {
                return frames[depth - 1].getMethodName().equals("log");
            }
        }
        return false;
    }

    private void note(LogRecord record, boolean isWrapped) {
        List<Throwable> chain = new ArrayList<>();
        for (Throwable link = record.getThrown(); link != null && !chain.contains(link) && chain.size() < 100; link = link.getCause()) {
            chain.add(link);
        }
        noted.addAll(chain);
        while (isWrapped && chain.size() > 1 && isTomcats(chain.get(0))) chain.remove(0);
        if (chain.size() > OUTER_CAUSES + INNER_CAUSES) chain.subList(OUTER_CAUSES, chain.size() - INNER_CAUSES).clear();
        Secrets secrets = new Secrets(context);
        report.add("failure", secrets.hideIn(record.getMessage()));
        for (Throwable link : chain) {
            report.add("thrown", secrets.hideIn(link.toString()));
            int depth = 0;
            int own = 0;
            for (StackTraceElement frame : link.getStackTrace()) {
                String place =
                    frame.getFileName() == null
                        ? "Unknown Source"
                        : frame.getFileName() + (frame.getLineNumber() > 0 ? ":" + frame.getLineNumber() : "");
                boolean isOwn = own < OWN_FRAMES && isOwn(frame.getClassName());
                if (isOwn) own++;
                if (depth++ < TOP_FRAMES || isOwn) {
                    report.add(isOwn ? "own" : "at", frame.getClassName() + "." + frame.getMethodName() + "(" + place + ")");
                }
            }
        }
    }

    private static boolean isTomcats(Throwable thrown) {
        StackTraceElement[] frames = thrown.getStackTrace();
        return frames.length > 0 && frames[0].getClassName().startsWith("org.apache.catalina.");
    }

    /** A jar's class counts too if its package begins as one of WEB-INF/classes does, as in a project of several modules. */
    private boolean isOwn(String className) {
        if (className.startsWith("tcd.")) return false;
        if (className.startsWith("org.apache.jsp.") || isInClasses(className.replace('.', '/') + ".class")) return true;
        String[] parts = className.split("\\.");
        return (
            parts.length > 2 &&
            !className.matches("(org\\.(apache|springframework)|javax?|jakarta)\\..*") &&
            isInClasses(parts[0] + "/" + parts[1])
        );
    }

    private boolean isInClasses(String name) {
        return context
            .getResources()
            .getResource("/WEB-INF/classes/" + name)
            .exists();
    }

    private static Object field(Class<?> type, String name, Object owner) {
        try {
            Field field = type.getDeclaredField(name);
            field.setAccessible(true);
            return field.get(owner);
        } catch (ReflectiveOperationException | RuntimeException unknown) {
            return null;
        }
    }

    @Override
    public void flush() {}

    @Override
    public void close() {}
}
