package tcd.worker;

import jakarta.servlet.ServletContext;
import jakarta.servlet.jsp.JspFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.jasper.EmbeddedServletOptions;
import org.apache.jasper.JspCompilationContext;
import org.apache.jasper.Options;
import org.apache.jasper.compiler.JspRuntimeContext;
import org.apache.jasper.compiler.ServletWriter;
import org.apache.jasper.compiler.TagPluginManager;
import org.apache.jasper.compiler.TldCache;
import org.apache.jasper.runtime.JspFactoryImpl;
import org.apache.jasper.servlet.TldScanner;
import org.apache.tomcat.Jar;

/** Sets Jasper up as a server would, and puts the pages through it on several threads. */
final class Pages {
    static final long STACK_SIZE = 32 << 20;
    /** A batch shares the cost of reading the types that every page needs; a larger one keeps the collector busy. */
    private static final int BATCH_SIZE = 8;

    private final Wire job;
    private final ClassLoader loader;
    private final Queue<String> waiting;
    private ServletContext context;
    private Options options;
    private JspRuntimeContext runtime;

    Pages(Wire job, ClassLoader loader) {
        this.job = job;
        this.loader = loader;
        waiting = new ConcurrentLinkedQueue<>(job.values("page"));
    }

    void compile() throws Exception {
        Thread.currentThread().setContextClassLoader(null);
        JspFactory.setDefaultFactory(new JspFactoryImpl());
        Application application = new Application(job, loader);
        context = application.context;
        TldScanner scanner = new TldScanner(context, true, false, true);
        scanner.scan();
        context.setAttribute(TldCache.SERVLET_CONTEXT_ATTRIBUTE_NAME, new TldCache(context, scanner.getUriTldResourcePathMap(), scanner.getTldResourcePathTaglibXmlMap()));
        Map<String, String> parameters = job.pairs("option");
        parameters.put("compilerClassName", Unit.class.getName());
        // In development mode, Jasper would compile a tag file again for every page.
        parameters.put("development", "false");
        options = withoutDependants(new EmbeddedServletOptions(application.config(parameters), context));
        Thread.currentThread().setContextClassLoader(loader);
        runtime = new JspRuntimeContext(context, options);

        List<Thread> threads = new ArrayList<>();
        for (int i = Math.min(Runtime.getRuntime().availableProcessors(), waiting.size() / 4 + 1); i > 0; i--) {
            threads.add(new Thread(null, this::work, "pages", STACK_SIZE));
        }
        threads.forEach(Thread::start);
        for (Thread thread : threads) {
            thread.join();
        }
    }

    private void work() {
        while (!waiting.isEmpty()) {
            List<Unit> batch = new ArrayList<>();
            for (String page; batch.size() < BATCH_SIZE && (page = waiting.poll()) != null; ) {
                batch.add((Unit) contextOf(page).createCompiler());
                batch.get(batch.size() - 1).translate();
            }
            Ecj.compile(batch, options, loader);
            batch.forEach(Unit::report);
            runtime.getSmaps().clear();
        }
    }

    private JspCompilationContext contextOf(String page) {
        return new JspCompilationContext(page, options, context, null, runtime) {
            /** Times are of no use here, and Jasper asks for them often. */
            @Override
            public Long getLastModified(String resource, Jar jar) {
                return 0L;
            }

            @Override
            public void setWriter(ServletWriter writer) {
                super.setWriter(writer);
                if (writer != null) {
                    ((Unit) getCompiler()).keepInMemory(writer);
                }
            }
        };
    }

    /**
     * Jasper writes the addresses and times of a page's includes into its class, to notice changes on a server. They
     * would make the class differ from machine to machine; this is the last hook before the code is generated.
     */
    private Options withoutDependants(Options stock) {
        // Jasper's one manager is not safe for threads.
        ThreadLocal<TagPluginManager> plugins = ThreadLocal.withInitial(() -> new TagPluginManager(context));
        return Application.proxy(Options.class, (self, method, arguments) -> {
            if (!method.getName().equals("getTagPluginManager")) {
                return method.invoke(stock, arguments);
            }
            Unit.forgetDependants();
            return plugins.get();
        });
    }
}
