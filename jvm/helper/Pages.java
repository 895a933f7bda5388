package tcd.helper;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.Wrapper;
import org.apache.jasper.compiler.JspRuntimeContext;
import org.apache.jasper.servlet.JspServlet;
import org.apache.jasper.servlet.JspServletWrapper;
import tcd.witness.Internals;

/** Has Jasper forget the pages that a change touches. The other pages keep their classes, and so their fields. */
final class Pages {

    private final Context context;
    private final Set<String> paths = new HashSet<>();
    private final List<Runnable> unloaders = new ArrayList<>();

    Pages(Context context, Set<String> names) {
        this.context = context;
        for (String name : names) paths.add("/" + name);
    }

    /** It comes before the change, while each page's class still matches its file. */
    void findOutdated() throws IOException {
        for (Container child : context.findChildren()) {
            Object servlet = ((Wrapper) child).getServlet();
            if (!(servlet instanceof JspServlet)) continue;
            JspRuntimeContext jasper = (JspRuntimeContext) Internals.field(JspServlet.class, "rctxt", servlet);
            Map<?, ?> pages = (Map<?, ?>) Internals.field(JspRuntimeContext.class, "jsps", jasper);
            if (pages == null) throw new IOException("this Jasper keeps its pages in another way");
            for (Object each : pages.values()) {
                JspServletWrapper page = (JspServletWrapper) each;
                if (isOutdated(page)) unloaders.add(() -> unload(jasper, page));
            }
        }
    }

    private boolean isOutdated(JspServletWrapper page) {
        if (paths.contains(page.getJspUri())) return true;
        // A tag file's wrapper holds no state, and a page that is not loaded may have failed for want of a file that comes now.
        if (page.isTagFile() || Internals.field(JspServletWrapper.class, "theServlet", page) == null) return true;
        Map<String, Long> dependants = page.getDependants();
        return dependants != null && !Collections.disjoint(dependants.keySet(), paths);
    }

    /** Installs the new classes, unloads the old ones, and has the witness report the new release. */
    void renew() throws ReflectiveOperationException {
        ClassLoader application = context.getLoader().getClassLoader();
        ClassLoader own = Thread.currentThread().getContextClassLoader();
        Thread.currentThread().setContextClassLoader(application);
        try {
            if (context.getResources().getResource("/META-INF/tcd/pages.index").exists()) {
                application.loadClass("tcd.pages.Initializer").getMethod("renew", Set.class).invoke(null, paths);
            }
            unloaders.forEach(Runnable::run);
            if (context.getResources().getResource("/WEB-INF/classes/tcd/witness/ContextListener.class").exists()) {
                application.loadClass("tcd.witness.ContextListener").getMethod("describeRelease").invoke(null);
            }
        } finally {
            Thread.currentThread().setContextClassLoader(own);
        }
    }

    private static void unload(JspRuntimeContext jasper, JspServletWrapper page) {
        jasper.removeWrapper(page.getJspUri());
        jasper.getSmaps().remove(page.getJspEngineContext().getFQCN());
        page.destroy();
    }
}
