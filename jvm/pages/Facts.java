package tcd.pages;

import jakarta.servlet.ServletContext;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.Adler32;
import java.util.zip.CRC32;
import org.apache.jasper.Options;
import org.apache.jasper.compiler.JspConfig;
import org.apache.tomcat.util.descriptor.tld.TldResourcePath;

/**
 * What decides the class that Jasper makes of a page. The build and the server ask this same code, each of its own
 * Jasper, and a class is used only where all the answers agree.
 */
public final class Facts {

    /** All other options count, so that one which a later Jasper adds does. */
    private static final String SHAPES_NO_CLASS =
        "get(Development|CheckInterval|KeepGenerated|Fork|DisplaySourceFragment|ClassPath|Compiler" +
        "|CompilerClassName|RecompileOnFail|GeneratedJavaAddTimestamp|JspPrecompilationQueryParameter|ServletClasspathAttribute)|isSmapDumped|isCaching";
    /** Tomcat 9 takes these options from system properties. */
    private static final String PROPERTIES =
        "org\\.apache\\.jasper\\.(Constants\\..*|compiler\\.Generator\\.(VAR_|POOL_|STRICT_GET).*|compiler\\.Parser\\.STRICT_WHITESPACE)";
    private static final List<Method> PAGE_PROPERTIES = gettersOf(JspConfig.JspProperty.class);

    private final ServletContext context;
    private final Options options;
    private final Map<String, String> known = new ConcurrentHashMap<>();

    public Facts(ServletContext context, Options options) {
        this.context = context;
        this.options = options;
    }

    /** Gives the facts that count for every page. */
    public static List<String> common() {
        List<String> facts = new ArrayList<>();
        facts.add("release Tomcat");
        for (Method option : gettersOf(Options.class)) {
            Class<?> type = option.getReturnType();
            if ((type == boolean.class || type == String.class || type.isEnum()) && !option.getName().matches(SHAPES_NO_CLASS)) {
                facts.add("option " + option.getName());
            }
        }
        facts.add("properties Jasper");
        facts.add("parameter org.apache.jasper.compiler.ELInterpreter");
        facts.add("parameter org.apache.jasper.compiler.StringInterpreter");
        facts.add("file /WEB-INF/tagPlugins.xml");
        return facts;
    }

    /** A fact is a kind, a space and a subject. What is not there gives the empty text. */
    public String valueOf(String fact) throws IOException, ReflectiveOperationException {
        String value = known.get(fact);
        if (value == null) {
            int space = fact.indexOf(' ');
            known.put(fact, (value = ask(fact.substring(0, space), fact.substring(space + 1))));
        }
        return value;
    }

    private String ask(String kind, String subject) throws IOException, ReflectiveOperationException {
        switch (kind) {
            case "release":
                return release();
            case "option":
                return String.valueOf(Options.class.getMethod(subject).invoke(options));
            case "properties":
                TreeSet<String> set = new TreeSet<>(System.getProperties().stringPropertyNames());
                set.removeIf(name -> !release().startsWith("9.") || !name.startsWith("org.apache.jasper.") || !name.matches(PROPERTIES));
                return String.join(" ", set);
            case "parameter":
                Object given = context.getAttribute(subject);
                given = given == null ? context.getInitParameter(subject) : given;
                return given == null ? "" : given instanceof String ? (String) given : given.getClass().getName();
            case "config":
                Object properties = options.getJspConfig().findJspProperty(subject);
                StringBuilder values = new StringBuilder();
                for (Method property : PAGE_PROPERTIES) {
                    values.append(property.invoke(properties)).append(' ');
                }
                // Once there is any property group, a page that is in none has empty lists in place of null.
                return values.toString().replace("null ", "-").replace("[] ", "-");
            case "taglib":
                TldResourcePath tld = options.getTldCache().getTldResourcePath(subject);
                if (tld == null) return "";
                // One that the application holds is among the page's files.
                String digest = tld.getWebappPath() == null ? digestOf(tld.openStream()) : "";
                return tld.getWebappPath() + " " + tld.getEntryName() + " " + digest;
            default:
                return digestOf(context.getResourceAsStream(subject));
        }
    }

    /** The version is read from Jasper's jar, because a hardened server changes what ServerInfo says. */
    private static String release() {
        return String.valueOf(Options.class.getPackage().getImplementationVersion());
    }

    /** These two checksums are fast in a JVM that has only just started. */
    private static String digestOf(InputStream stream) throws IOException {
        try (InputStream input = stream) {
            if (input == null) {
                return "";
            }
            CRC32 crc = new CRC32();
            Adler32 adler = new Adler32();
            byte[] buffer = new byte[8192];
            for (int count; (count = input.read(buffer)) > 0; ) {
                crc.update(buffer, 0, count);
                adler.update(buffer, 0, count);
            }
            return Long.toHexString((crc.getValue() << 32) | adler.getValue());
        }
    }

    private static List<Method> gettersOf(Class<?> type) {
        Map<String, Method> getters = new TreeMap<>();
        for (Method method : type.getMethods()) {
            if (method.getDeclaringClass() == type && method.getParameterCount() == 0) {
                getters.put(method.getName(), method);
            }
        }
        return new ArrayList<>(getters.values());
    }
}
