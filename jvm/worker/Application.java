package tcd.worker;

import jakarta.servlet.ServletConfig;
import jakarta.servlet.ServletContext;
import jakarta.servlet.descriptor.JspConfigDescriptor;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.file.Files;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.tomcat.JarScanFilter;
import org.apache.tomcat.JarScanType;
import org.apache.tomcat.JarScanner;
import org.apache.tomcat.JarScannerCallback;
import org.apache.tomcat.util.descriptor.web.WebXml;
import org.apache.tomcat.util.descriptor.web.WebXmlParser;
import org.xml.sax.InputSource;

/**
 * Shows Jasper exactly the files that tcd lists, wherever they lie. It answers through a proxy, because ServletContext has other
 * methods in each version of Tomcat.
 */
final class Application implements JarScanner {

    private static final int MOST_FILES_HELD = 256;

    private final Message job;
    private final ClassLoader loader;
    private final Map<String, String[]> resources = new HashMap<>();
    private final Map<String, Set<String>> folders = new HashMap<>();
    private final Map<String, Object> attributes = new ConcurrentHashMap<>();
    private final Map<String, byte[]> contents = new ConcurrentHashMap<>();
    private final Map<String, String> parameters;
    private final JspConfigDescriptor jspConfig;
    final ServletContext context = proxy(ServletContext.class, this::answerAsContext);

    Application(Message job, ClassLoader loader) {
        this.job = job;
        this.loader = loader;
        parameters = job.pairs("parameter");
        for (String[] resource : job.records("resource")) {
            resources.put(resource[0], resource);
            for (String path = resource[0]; path.length() > 1; ) {
                String folder = path.substring(0, path.lastIndexOf('/', path.length() - 2) + 1);
                path = folders.computeIfAbsent(folder, name -> new TreeSet<>()).add(path) ? folder : "";
            }
        }
        jspConfig = job.values("descriptor").isEmpty() ? null : jspConfigIn(job.values("descriptor"));
        attributes.put(JarScanner.class.getName(), this);
    }

    private static JspConfigDescriptor jspConfigIn(List<String> descriptors) {
        WebXml webXml = new WebXml();
        for (String descriptor : descriptors) {
            new WebXmlParser(false, false, true).parseWebXml(new InputSource(new StringReader(descriptor)), webXml, false);
        }
        return webXml.getJspConfigDescriptor();
    }

    ServletConfig config(Map<String, String> options) {
        return proxy(ServletConfig.class, (self, method, arguments) -> {
            switch (method.getName()) {
                case "getInitParameter":
                    return options.get(arguments[0]);
                case "getInitParameterNames":
                    return Collections.enumeration(options.keySet());
                case "getServletContext":
                    return context;
                default:
                    return "jsp";
            }
        });
    }

    private Object answerAsContext(Object self, Method method, Object[] arguments) throws Exception {
        String name = arguments == null ? null : String.valueOf(arguments[0]);
        switch (method.getName()) {
            case "getResource":
                return urlOf(find(name));
            case "getResourceAsStream":
                String[] found = find(name);
                return found == null ? null : found.length == 2 ? new ByteArrayInputStream(contentOf(found[1])) : urlOf(found).openStream();
            case "getResourcePaths":
                String folder = name.endsWith("/") ? name : name + "/";
                // Jasper lists a folder of tag files, and asks for this one only if it is there.
                find(folder + "implicit.tld");
                return folders.get(folder);
            case "getAttribute":
                return attributes.get(name);
            case "setAttribute":
                return attributes.put(name, arguments[1]);
            case "getInitParameter":
                return parameters.get(name);
            case "getJspConfigDescriptor":
                return jspConfig;
            case "getClassLoader":
                return loader;
            case "getEffectiveMajorVersion":
                return Integer.valueOf(job.value("version").split("\\.")[0]);
            case "getEffectiveMinorVersion":
                return Integer.valueOf(job.value("version").split("\\.")[1]);
            case "getServerInfo":
                return "tcd";
            default:
                return method.getReturnType() == int.class ? (Object) 0 : method.getReturnType() == boolean.class ? (Object) false : null;
        }
    }

    /** A record holds the resource's path, its file, and its entry if the file is a jar. */
    private String[] find(String asked) throws URISyntaxException {
        String path =
            asked.contains("/.") || asked.contains("//")
                ? new URI(null, null, asked.replaceAll("/+", "/"), null).normalize().getPath()
                : asked;
        Unit.note("file " + path);
        return resources.get(path);
    }

    /** Jasper reads a page, and each file that it includes, several times over. */
    private byte[] contentOf(String file) throws IOException {
        byte[] content = contents.get(file);
        if (content == null) {
            if (contents.size() >= MOST_FILES_HELD) {
                contents.clear();
            }
            contents.put(file, (content = Files.readAllBytes(new File(file).toPath())));
        }
        return content;
    }

    private static URL urlOf(String[] resource) throws IOException, URISyntaxException {
        if (resource == null) {
            return null;
        }
        URI file = new File(resource[1]).toURI();
        return resource.length == 2
            ? file.toURL()
            : URI.create("jar:" + file + "!" + new URI(null, null, "/" + resource[2], null).toASCIIString()).toURL();
    }

    @Override
    public void scan(JarScanType type, ServletContext scanned, JarScannerCallback callback) {
        try {
            // The jars' TLDs come with the job.
            callback.scanWebInfClasses();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public JarScanFilter getJarScanFilter() {
        return null;
    }

    @Override
    public void setJarScanFilter(JarScanFilter filter) {
        // tcd has chosen the jars already.
    }

    static <T> T proxy(Class<T> type, InvocationHandler handler) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] { type }, handler));
    }
}
