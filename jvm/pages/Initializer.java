package tcd.pages;

import jakarta.servlet.ServletContainerInitializer;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import java.util.Set;
import tcd.jars.JarCache;

/**
 * Hands the precompiled pages to Jasper. It waits as a listener, because by then the application's own initializers
 * and listeners have set Jasper up, and no servlet has started.
 */
public final class Initializer implements ServletContainerInitializer, ServletContextListener {

    private static volatile Initializer installed;

    private ServletContext context;
    private WorkFolder folder;

    @Override
    public void onStartup(Set<Class<?>> classes, ServletContext starting) {
        // A listener that is added in code is given a context that hides the servlets.
        context = starting;
        JarCache.evict(starting);
        starting.addListener(this);
    }

    @Override
    public void contextInitialized(ServletContextEvent event) {
        String remark;
        try {
            Installer installer = new Installer(context);
            folder = installer.folder;
            remark = installer.install(null);
            installed = this;
        } catch (Exception | LinkageError surprise) {
            contextDestroyed(event);
            remark = "the server compiles the pages itself: " + (surprise instanceof Installer.Obstacle ? surprise.getMessage() : surprise);
        }
        note(remark);
    }

    /** The helper calls this when it has changed these files under the running application. */
    public static void renew(Set<String> paths) throws Exception {
        if (installed != null) installed.note(new Installer(installed.context).install(paths));
    }

    private void note(String remark) {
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
        JarCache.evict(context);
    }
}
