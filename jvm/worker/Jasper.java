package tcd.worker;

import jakarta.servlet.ServletContext;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.jasper.EmbeddedServletOptions;
import org.apache.jasper.JspCompilationContext;
import org.apache.jasper.Options;
import org.apache.jasper.compiler.JspRuntimeContext;
import org.apache.jasper.compiler.ServletWriter;
import org.apache.jasper.compiler.TagPluginManager;
import org.apache.tomcat.Jar;
import tcd.pages.Facts;

/** Each JSP servlet of the application has its own options, and so its own Jasper. */
final class Jasper implements InvocationHandler {

    /** Pages with other options than the main ones are compiled for their verdict alone. */
    final boolean isMain;
    final Options options = Application.proxy(Options.class, this);
    final Map<String, String> commonFacts = new LinkedHashMap<>();
    final JspRuntimeContext runtime;
    final Loader loader;
    private final ServletContext context;
    private final Options stock;
    private final Facts facts;
    /** Jasper's one manager is not safe for threads. */
    private final ThreadLocal<TagPluginManager> plugins;

    Jasper(Application application, Map<String, String> parameters, File scratch, boolean isMain) {
        this.isMain = isMain;
        context = application.context;
        loader = (Loader) context.getClassLoader();
        scratch.mkdirs();
        parameters.put("scratchdir", scratch.getPath());
        parameters.put("compilerClassName", Unit.class.getName());
        // In development mode, Jasper would compile a tag file again for every page.
        parameters.put("development", "false");
        stock = new EmbeddedServletOptions(application.config(parameters), context);
        plugins = ThreadLocal.withInitial(() -> new TagPluginManager(context));
        facts = new Facts(context, stock);
        Facts.common().forEach(fact -> commonFacts.put(fact, valueOf(fact)));
        Thread.currentThread().setContextClassLoader(loader);
        runtime = new JspRuntimeContext(context, options);
    }

    static Jasper of(Options options) {
        return (Jasper) Proxy.getInvocationHandler(options);
    }

    String valueOf(String fact) {
        try {
            return facts.valueOf(fact);
        } catch (IOException | ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    Unit unitOf(String page) {
        return (Unit) new JspCompilationContext(page, options, context, null, runtime) {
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
        }.createCompiler();
    }

    /**
     * Jasper writes the addresses and times of a page's includes into its class, to notice changes on a server. They
     * would make the class differ from machine to machine; asking for the plugins is its last call before it does.
     */
    @Override
    public Object invoke(Object self, Method method, Object[] arguments) throws Throwable {
        if (method.getName().equals("getTagPluginManager")) {
            Unit.forgetDependants();
            return plugins.get();
        }
        try {
            return method.invoke(stock, arguments);
        } catch (InvocationTargetException failure) {
            throw failure.getCause();
        }
    }
}
