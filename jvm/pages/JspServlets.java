package tcd.pages;

import jakarta.servlet.ServletConfig;
import jakarta.servlet.ServletContext;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.WebResourceRoot;
import org.apache.catalina.Wrapper;
import org.apache.jasper.EmbeddedServletOptions;
import org.apache.jasper.Options;
import org.apache.jasper.servlet.JspServlet;

/** The application's instances of Jasper's servlet. Each has options of its own, and all share one work folder. */
final class JspServlets {

    private static final String NO_COMPILER = "tcd.pages.NoCompiler";

    private final Map<Wrapper, Options> options = new LinkedHashMap<>();
    private final Map<Wrapper, String[]> patterns = new LinkedHashMap<>();

    JspServlets(Context application, ServletContext context) throws Installer.Obstacle {
        for (Container child : application.findChildren()) {
            Wrapper servlet = (Wrapper) child;
            Class<?> type = classOf(servlet, context);
            if (!JspServlet.class.isAssignableFrom(type)) {
                continue;
            }
            if (
                type != JspServlet.class ||
                servlet.findInitParameter("engineOptionsClass") != null ||
                servlet.findInitParameter("scratchdir") != null
            ) {
                throw new Installer.Obstacle(
                    "the servlet " + servlet.getName() + " has a class, an engineOptionsClass or a scratchdir of its own"
                );
            }
            options.put(servlet, new EmbeddedServletOptions((ServletConfig) servlet, context));
            patterns.put(servlet, servlet.findMappings());
        }
        if (options.isEmpty()) {
            throw new Installer.Obstacle("the application has no servlet of Jasper's");
        }
    }

    Options any() {
        return options.values().iterator().next();
    }

    boolean haveCompiler() {
        ClassLoader jaspers = JspServlet.class.getClassLoader();
        return (
            any().getCompilerClassName() != null ||
            jaspers.getResource("org/eclipse/jdt/internal/compiler/Compiler.class") != null ||
            jaspers.getResource("org/apache/tools/ant/taskdefs/Javac.class") != null
        );
    }

    /** Jasper looks for a compiler in its own class loader alone. The class refers to nothing of the application's. */
    void supplyCompiler(WebResourceRoot resources) throws ReflectiveOperationException {
        ClassLoader jaspers = JspServlet.class.getClassLoader();
        synchronized (jaspers) {
            try {
                jaspers.loadClass(NO_COMPILER);
            } catch (ClassNotFoundException first) {
                byte[] bytes = resources.getClassLoaderResource("/tcd/pages/NoCompiler.class").getContent();
                Method define = ClassLoader.class.getDeclaredMethod("defineClass", String.class, byte[].class, int.class, int.class);
                define.setAccessible(true);
                define.invoke(jaspers, NO_COMPILER, bytes, 0, bytes.length);
            }
        }
        options.keySet().forEach(servlet -> servlet.addInitParameter("compilerClassName", NO_COMPILER));
    }

    /** Gives the options with which the page might be compiled. */
    List<Options> serving(String page) {
        List<Options> own = new ArrayList<>();
        List<Options> mapped = new ArrayList<>();
        List<Options> general = new ArrayList<>();
        options.forEach((servlet, itsOptions) -> {
            String file = servlet.findInitParameter("jspFile");
            if (file == null) {
                boolean isMapped = Arrays.stream(patterns.get(servlet)).anyMatch(pattern -> matches(pattern, page));
                (isMapped ? mapped : general).add(itsOptions);
            } else if (file.equals(page)) {
                own.add(itsOptions);
            }
        });
        // A page that is mapped to none can still be passed to any of them by name.
        own.addAll(mapped.isEmpty() ? general : mapped);
        return own;
    }

    private static boolean matches(String pattern, String page) {
        if (pattern.startsWith("*.")) return page.endsWith(pattern.substring(1));
        return pattern.endsWith("/*") ? page.startsWith(pattern.substring(0, pattern.length() - 1)) : pattern.equals(page);
    }

    private static Class<?> classOf(Wrapper servlet, ServletContext context) {
        try {
            return servlet.getServlet() != null
                ? servlet.getServlet().getClass()
                : Class.forName(servlet.getServletClass(), false, context.getClassLoader());
        } catch (ClassNotFoundException | RuntimeException | LinkageError notOurs) {
            return Object.class;
        }
    }
}
