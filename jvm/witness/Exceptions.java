package tcd.witness;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.apache.catalina.Context;
import org.apache.catalina.Host;
import org.apache.catalina.WebResourceRoot;

/** Writes exceptions into a report, with the application's own frames marked and with no secret. */
public final class Exceptions {

    private static final int OUTER_CAUSES = 3;
    private static final int INNER_CAUSES = 3;
    private static final int TOP_FRAMES = 10;
    private static final int OWN_FRAMES = 8;

    private final Context context;
    private final Secrets secrets;
    private final Function<StackTraceElement, String> describer;

    /** The context is null where the Host refused to make one. */
    public Exceptions(Host host, Context context, Function<StackTraceElement, String> describer) {
        this.context = context;
        this.describer = describer;
        secrets = new Secrets(host, context);
    }

    /** Gives the exception and its causes, outermost first. */
    public static List<Throwable> chainOf(Throwable thrown) {
        List<Throwable> chain = new ArrayList<>();
        for (Throwable link = thrown; link != null && !chain.contains(link) && chain.size() < 100; link = link.getCause()) chain.add(link);
        return chain;
    }

    public static String describe(StackTraceElement frame) {
        String line = frame.getLineNumber() > 0 ? ":" + frame.getLineNumber() : "";
        String place = frame.getFileName() == null ? "Unknown Source" : frame.getFileName() + line;
        return frame.getClassName() + "." + frame.getMethodName() + "(" + place + ")";
    }

    public void write(Report report, String kind, String message, List<Throwable> chain) {
        if (chain.size() > OUTER_CAUSES + INNER_CAUSES) chain.subList(OUTER_CAUSES, chain.size() - INNER_CAUSES).clear();
        report.add(kind, secrets.hideIn(message));
        for (Throwable link : chain) {
            report.add("thrown", secrets.hideIn(link.toString()));
            int depth = 0;
            int own = 0;
            for (StackTraceElement frame : link.getStackTrace()) {
                boolean isOwn = own < OWN_FRAMES && isOwn(frame.getClassName());
                if (isOwn) own++;
                if (depth++ < TOP_FRAMES || isOwn) report.add(isOwn ? "own" : "at", describer.apply(frame));
            }
        }
        report.publish();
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
        WebResourceRoot resources = context == null ? null : context.getResources();
        return resources != null && resources.getState().isAvailable() && resources.getResource("/WEB-INF/classes/" + name).exists();
    }
}
