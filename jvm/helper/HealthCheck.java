package tcd.helper;

import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletRequestAttributeEvent;
import jakarta.servlet.ServletRequestAttributeListener;
import jakarta.servlet.ServletRequestEvent;
import jakarta.servlet.ServletRequestListener;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import javax.naming.NamingException;
import org.apache.catalina.Context;
import org.apache.catalina.Session;
import org.apache.catalina.authenticator.Constants;
import tcd.witness.Exceptions;
import tcd.witness.Report;
import tcd.witness.StartLog;

/** Sees what an answer does not show about tcd's own health requests: an exception behind an error page, or a login form. */
final class HealthCheck implements ServletRequestListener, ServletRequestAttributeListener {

    static final String HEADER = "tcd-gate";
    private static final String REDIRECTED_HEADER = "tcd-redirected";
    private static final int LONGEST_WAIT_MS = 1_000;

    private final Job job;
    private final EventListeners listeners;
    private final Report report;
    private final Report logged;
    private final AtomicInteger underWay = new AtomicInteger();
    private final Set<Session> sessions = ConcurrentHashMap.newKeySet();
    private volatile Application application;
    private volatile boolean hasThrown;
    private StartLog log;

    HealthCheck(Job job, EventListeners listeners) throws NamingException {
        this.job = job;
        this.listeners = listeners;
        report = new Report(job.host, "tcd.helper/" + job.context.getBaseName() + "/health", null);
        logged = new Report(job.host, "tcd.helper/" + job.context.getBaseName() + "/health-log", null);
    }

    static boolean isCheck(Job job, ServletRequest request) {
        return job.get("token.health").equals(((HttpServletRequest) request).getHeader(HEADER));
    }

    /** A start replaces a context's listeners, so this one is added only when tcd is about to check. */
    void watch(Application running) throws IOException {
        application = running;
        report.remove();
        if (running.isRunning()) listeners.add(running.context(), this);
    }

    /** tcd may have its answer before the request has ended here. */
    void awaitAnswers() throws InterruptedException {
        for (int waited = 0; underWay.get() > 0 && waited < LONGEST_WAIT_MS; waited += 5) Thread.sleep(5);
    }

    @Override
    public void requestInitialized(ServletRequestEvent event) {
        if (!isCheck(job, event.getServletRequest())) return;
        underWay.incrementAndGet();
        // An error page may redirect, so what was seen is kept until the redirects have ended.
        if (((HttpServletRequest) event.getServletRequest()).getHeader(REDIRECTED_HEADER) == null) {
            hasThrown = false;
            report.clearList();
            logged.clearList();
        }
        report.set("login", null);
        report.set("state", "reached");
        logged.set("state", "reached");
        listenToLog();
    }

    private synchronized void listenToLog() {
        stopListening();
        try {
            log = new StartLog(job.host, application.name, logged, () -> {});
            log.listenToRequest();
        } catch (RuntimeException | LinkageError surprise) {
            // The server's log has it.
        }
    }

    private synchronized void stopListening() {
        if (log != null) log.stopListening();
        log = null;
    }

    /** Tomcat, Jasper and the frameworks all hand an exception to their error page as an attribute. */
    @Override
    public void attributeAdded(ServletRequestAttributeEvent event) {
        if (!(event.getValue() instanceof Throwable) || hasThrown || !isCheck(job, event.getServletRequest())) return;
        hasThrown = true;
        try {
            Context context = application.context();
            Exceptions exceptions = new Exceptions(job.host, context, frame -> PageLines.describe(frame, context));
            exceptions.write(report, "failure", "The request threw an exception", Exceptions.chainOf((Throwable) event.getValue()));
        } catch (RuntimeException | LinkageError surprise) {
            // tcd shows the status alone.
        }
    }

    @Override
    public void requestDestroyed(ServletRequestEvent event) {
        if (!isCheck(job, event.getServletRequest())) return;
        stopListening();
        try {
            HttpSession used = ((HttpServletRequest) event.getServletRequest()).getSession(false);
            Session session = used == null ? null : application.context().getManager().findSession(used.getId());
            if (session == null) return;
            if (used.isNew()) sessions.add(session);
            // The container saves the request in the session when it answers with its form.
            if (session.getNote(Constants.FORM_REQUEST_NOTE) != null) report.set("login", true);
        } catch (IOException | RuntimeException | LinkageError surprise) {
            // The session ends in its own time.
        } finally {
            underWay.updateAndGet(count -> Math.max(0, count - 1));
        }
    }

    void close() {
        stopListening();
        logged.remove();
        report.remove();
        for (Session session : sessions) {
            if (session.getManager() != null && session.isValid()) session.expire();
        }
    }
}
