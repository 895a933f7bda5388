package tcd.witness;

import jakarta.servlet.ServletContainerInitializer;
import jakarta.servlet.ServletContext;
import java.util.Set;
import tcd.jars.JarCache;

/** Tells tcd which release runs, and why a start failed. It names no class of Tomcat's, so it loads in any container. */
public final class Witness implements ServletContainerInitializer {

    @Override
    public void onStartup(Set<Class<?>> classes, ServletContext servletContext) {
        try {
            JarCache.evict(servletContext);
            ContextListener.begin(servletContext);
        } catch (Exception | LinkageError surprise) {
            servletContext.log("tcd's witness steps aside: " + surprise);
        }
    }
}
