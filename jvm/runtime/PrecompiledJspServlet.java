package tcd.runtime;

import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.ServletConfig;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRegistration;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.reflect.Field;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Collections;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.Map;
import org.apache.catalina.Container;
import org.apache.catalina.Wrapper;
import org.apache.catalina.core.StandardWrapperFacade;
import org.apache.jasper.JspCompilationContext;
import org.apache.jasper.Options;
import org.apache.jasper.compiler.Compiler;
import org.apache.jasper.compiler.JspRuntimeContext;
import org.apache.jasper.compiler.SmapStratum;
import org.apache.jasper.servlet.JspServlet;
import org.apache.jasper.servlet.JspServletWrapper;

/**
 * Jasper's own servlet, told that a page is compiled already when its class is in the application. Jasper still
 * routes, creates, runs and destroys every page, so nothing changes but where the class comes from. It has no public
 * way to be told this, hence the private fields, which are the same in Tomcat 9, 10.1 and 11.
 */
public class PrecompiledJspServlet extends JspServlet {
    private static final long serialVersionUID = 1L;

    private transient JspRuntimeContext pages;
    private transient Options options;
    private transient ClassLoader pageLoader;
    private String jspFile;

    @Override
    public void init(ServletConfig config) throws ServletException {
        jspFile = config.getInitParameter("jspFile");
        JspFileConfig fileConfig = jspFile == null ? null : new JspFileConfig(config);
        super.init(fileConfig == null ? config : fileConfig);
        pageLoader = new URLClassLoader(new URL[0], getClass().getClassLoader());
        try {
            pages = (JspRuntimeContext) field(JspServlet.class, "rctxt").get(this);
            options = (Options) field(JspServlet.class, "options").get(this);
            if (fileConfig == null) {
                takeOverPagesAddedInCode(config);
            } else {
                fileConfig.parameters.put("jspFile", jspFile);
                field(JspServlet.class, "jspFile").set(this, jspFile);
                adopt(jspFile);
                JspServletWrapper page = pages.getWrapper(jspFile);
                if (page != null) {
                    page.service(null, null, true);
                }
            }
        } catch (ReflectiveOperationException | IOException e) {
            throw new ServletException(e);
        }
    }

    @Override
    public void service(HttpServletRequest request, HttpServletResponse response) throws ServletException, IOException {
        String path = jspFile != null ? jspFile : pathOf(request);
        if (pages.getWrapper(path) == null && getServletContext().getResource(path) != null) {
            adopt(path);
        }
        super.service(request, response);
    }

    /** A servlet from addJspFile is in no descriptor, so tcd could not give it this class when it built the WAR. */
    private void takeOverPagesAddedInCode(ServletConfig config) throws ReflectiveOperationException {
        if (!(config instanceof StandardWrapperFacade)) {
            return;
        }
        Wrapper self = (Wrapper) field(StandardWrapperFacade.class, "config").get(config);
        for (Container sibling : self.getParent().findChildren()) {
            Wrapper other = (Wrapper) sibling;
            if (other.getServlet() == null && other.findInitParameter("jspFile") != null && JspServlet.class.getName().equals(other.getServletClass())) {
                other.setServletClass(getClass().getName());
            }
        }
    }

    private synchronized void adopt(String path) throws ServletException {
        JspServletWrapper wrapper = new JspServletWrapper(getServletConfig(), options, path, pages);
        JspCompilationContext page = wrapper.getJspEngineContext();
        if (pages.getWrapper(path) != null || pageLoader.getResource(page.getFQCN().replace('.', '/') + ".class") == null) {
            return;
        }
        Compiler compiler = new UpToDate();
        compiler.init(page, wrapper);
        try {
            field(JspCompilationContext.class, "jspCompiler").set(page, compiler);
            field(JspCompilationContext.class, "jspLoader").set(page, pageLoader);
        } catch (ReflectiveOperationException e) {
            throw new ServletException(e);
        }
        pages.addWrapper(path, wrapper);
    }

    private static String pathOf(HttpServletRequest request) {
        Object included = request.getAttribute(RequestDispatcher.INCLUDE_SERVLET_PATH);
        Object rest = included == null ? request.getPathInfo() : request.getAttribute(RequestDispatcher.INCLUDE_PATH_INFO);
        return (included == null ? request.getServletPath() : included) + "" + (rest == null ? "" : rest);
    }

    private static Field field(Class<?> owner, String name) throws NoSuchFieldException {
        Field field = owner.getDeclaredField(name);
        field.setAccessible(true);
        return field;
    }

    private static final class UpToDate extends Compiler {
        @Override
        public boolean isOutDated(boolean checkClass) {
            return false;
        }

        @Override
        protected void generateClass(Map<String, SmapStratum> smaps) {
            throw new IllegalStateException("a precompiled page is never out of date");
        }
    }

    /**
     * Tomcat gives a jsp-file servlet the parameters of the servlet "jsp" too. The page's name is held back until
     * Jasper has started, or it would compile the page there and then.
     */
    private static final class JspFileConfig implements ServletConfig {
        final Map<String, String> parameters = new HashMap<>();
        private final ServletConfig declared;

        JspFileConfig(ServletConfig declared) {
            this.declared = declared;
            ServletRegistration jsp = declared.getServletContext().getServletRegistration("jsp");
            if (jsp != null) {
                parameters.putAll(jsp.getInitParameters());
            }
            for (String name : Collections.list(declared.getInitParameterNames())) {
                parameters.put(name, declared.getInitParameter(name));
            }
            parameters.remove("jspFile");
        }

        @Override
        public String getServletName() {
            return declared.getServletName();
        }

        @Override
        public ServletContext getServletContext() {
            return declared.getServletContext();
        }

        @Override
        public String getInitParameter(String name) {
            return parameters.get(name);
        }

        @Override
        public Enumeration<String> getInitParameterNames() {
            return Collections.enumeration(parameters.keySet());
        }
    }
}
