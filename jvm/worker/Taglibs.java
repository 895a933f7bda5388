package tcd.worker;

import jakarta.servlet.ServletContext;
import java.io.File;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.jasper.JasperException;
import org.apache.jasper.compiler.TldCache;
import org.apache.jasper.servlet.TldScanner;
import org.apache.tomcat.util.descriptor.tld.TaglibXml;
import org.apache.tomcat.util.descriptor.tld.TldParser;
import org.apache.tomcat.util.descriptor.tld.TldResourcePath;
import org.xml.sax.SAXException;

/** tcd has found the tag libraries in jars already, so each is parsed only when a page uses it. */
final class Taglibs extends TldCache {

    private final Map<String, TldResourcePath> uris = new HashMap<>();
    private final Map<TldResourcePath, TaglibXml> inJars = new HashMap<>();

    static void addTo(ServletContext context, Message job) throws IOException, SAXException {
        TldScanner own = new TldScanner(context, true, false, true);
        own.scan();
        context.setAttribute(SERVLET_CONTEXT_ATTRIBUTE_NAME, new Taglibs(context, own, job));
    }

    /** A record holds a jar, its path in the application if it lies there, an entry, and the URI if tcd could tell it. */
    private Taglibs(ServletContext context, TldScanner own, Message job) throws IOException {
        super(context, own.getUriTldResourcePathMap(), own.getTldResourcePathTaglibXmlMap());
        for (String[] tld : job.records("taglib")) {
            TldResourcePath path = new TldResourcePath(new File(tld[0]).toURI().toURL(), tld[1].isEmpty() ? null : tld[1], tld[2]);
            inJars.put(path, null);
            try {
                uris.putIfAbsent(tld.length > 3 ? tld[3] : parsed(path).getUri(), path);
            } catch (JasperException unreadable) {
                // The checks report it.
            }
        }
    }

    @Override
    public TldResourcePath getTldResourcePath(String uri) {
        Unit.note("taglib " + uri);
        TldResourcePath own = super.getTldResourcePath(uri);
        return own == null ? uris.get(uri) : own;
    }

    @Override
    public TaglibXml getTaglibXml(TldResourcePath path) throws JasperException {
        if (path.getWebappPath() != null) {
            Unit.note("file " + path.getWebappPath());
        }
        return inJars.containsKey(path) ? parsed(path) : super.getTaglibXml(path);
    }

    private synchronized TaglibXml parsed(TldResourcePath path) throws JasperException {
        ClassLoader applications = Thread.currentThread().getContextClassLoader();
        // An XML parser of the application's is not the one that Tomcat would take.
        Thread.currentThread().setContextClassLoader(null);
        try {
            if (inJars.get(path) == null) {
                inJars.put(path, new TldParser(true, false, true).parse(path));
            }
            return inJars.get(path);
        } catch (IOException | SAXException unreadable) {
            throw new JasperException(unreadable);
        } finally {
            Thread.currentThread().setContextClassLoader(applications);
        }
    }
}
