package tcd.pages;

import jakarta.servlet.ServletContainerInitializer;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import java.util.Set;

/**
 * Hands the precompiled pages to Jasper. It waits as a listener, because by then the application's own initializers
 * and listeners have set Jasper up, and no servlet has started.
 */
public final class Initializer implements ServletContainerInitializer, ServletContextListener {

    private ServletContext context;
    private WorkFolder folder;

    @Override
    public void onStartup(Set<Class<?>> classes, ServletContext starting) {
        // A listener that is added in code is given a context that hides the servlets.
        context = starting;
        starting.addListener(this);
    }

    @Override
    public void contextInitialized(ServletContextEvent event) {
        String remark;
        try {
            Installer installer = new Installer(context);
            folder = installer.folder;
            remark = installer.install();
        } catch (Exception | LinkageError surprise) {
            contextDestroyed(event);
            remark = "the server compiles the pages itself: " + (surprise instanceof Installer.Obstacle ? surprise.getMessage() : surprise);
        }
        if (remark != null) {
            context.setAttribute("tcd.pages", remark);
            context.log("tcd: " + remark.replaceAll("[\\r\\n]+", " "));
        }
    }

    /** The next WAR may have other pages with the same times, and nothing of tcd's in it. */
    @Override
    public void contextDestroyed(ServletContextEvent event) {
        if (folder != null) {
            folder.clear();
        }
    }
}
