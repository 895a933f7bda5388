package tcd.helper;

import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import org.apache.catalina.LifecycleListener;
import org.apache.catalina.LifecycleState;

/**
 * The application that tcd deploys for the length of one step. It has no servlet. It runs the command that its own WAR
 * names, and answers through a system property.
 */
public final class Helper implements ServletContextListener {

    private static final long OLDEST_JOB_MS = 10 * 60_000;

    private Job job;
    private Command command;

    @Override
    public void contextInitialized(ServletContextEvent event) {
        ServletContext application = event.getServletContext();
        try {
            job = new Job(application);
            // A helper that a killed job left behind is started again with the server, and must then do nothing.
            boolean isFresh = Math.abs(System.currentTimeMillis() - job.war.toFile().lastModified()) < OLDEST_JOB_MS;
            if (job.host.getState() != LifecycleState.STARTED || !isFresh) return;
            Class<?> type = Class.forName("tcd.helper." + job.get("command"));
            command = (Command) type.getDeclaredConstructor().newInstance();
            command.run(job);
            job.noteContact();
            job.report.set("state", "ready");
        } catch (Exception | LinkageError surprise) {
            if (job == null) application.log("tcd's helper steps aside: " + surprise);
            else job.fail(surprise);
        }
    }

    @Override
    public void contextDestroyed(ServletContextEvent event) {
        try {
            if (command != null) command.close();
            if (job != null) removeRepeatedCacheCleaners();
        } catch (Exception | LinkageError surprise) {
            event.getServletContext().log("tcd's helper could not tidy up: " + surprise);
        } finally {
            if (job != null) job.report.remove();
        }
    }

    /** Tomcat adds such a listener to the Host whenever a context's default web.xml is not the last one's, and the helper has none. */
    private void removeRepeatedCacheCleaners() {
        boolean hasOne = false;
        for (LifecycleListener listener : job.host.findLifecycleListeners()) {
            if (!listener.getClass().getName().endsWith("$HostWebXmlCacheCleaner")) continue;
            if (hasOne) job.host.removeLifecycleListener(listener);
            hasOne = true;
        }
    }
}
