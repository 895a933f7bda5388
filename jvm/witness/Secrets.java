package tcd.witness;

import jakarta.servlet.ServletContext;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.Host;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.deploy.NamingResourcesImpl;
import org.apache.tomcat.util.descriptor.web.ContextResource;

/** Keeps secrets out of the report, which any code in the JVM can read. The patterns are those of src/settings/secret.ts. */
final class Secrets {

    private static final String HIDDEN = "********";
    private static final String NAME =
        "(?i)(?:passw|pwd|passphrase|secret|token|credential|authorization|(?:api|access|private|account|signing|encryption)[_.-]?key|(?:store|key|db|[_.-]|\\b)pass(?![a-z]))";
    private static final Pattern SECRET_NAME = Pattern.compile(NAME);
    private static final int LONGEST_TEXT = 8_000;

    private final List<String> values = new ArrayList<>();

    /** The context is null where the Host refused to make one. */
    Secrets(Host host, Context context) {
        for (String name : System.getProperties().stringPropertyNames()) learn(name, System.getProperty(name));
        for (String name : System.getenv().keySet()) {
            if (!name.matches("(OLD)?PWD")) learn(name, System.getenv(name));
        }
        learn(Container.getService(host).getServer().getGlobalNamingResources());
        if (context instanceof StandardContext) {
            ServletContext application = context.getServletContext();
            for (String name : Collections.list(application.getInitParameterNames())) learn(name, application.getInitParameter(name));
            learn(context.getNamingResources());
        }
        values.sort((a, b) -> b.length() - a.length());
    }

    private void learn(NamingResourcesImpl resources) {
        for (ContextResource resource : resources.findResources()) {
            for (Iterator<String> names = resource.listProperties(); names.hasNext(); ) {
                String name = names.next();
                learn(name, String.valueOf(resource.getProperty(name)));
            }
        }
    }

    private void learn(String name, String value) {
        if (value != null && value.length() >= 4 && !value.matches("true|false") && SECRET_NAME.matcher(name).find()) values.add(value);
    }

    String hideIn(String given) {
        String text = String.valueOf(given);
        for (String value : values) text = text.replace(value, HIDDEN);
        return text
            .substring(0, Math.min(text.length(), LONGEST_TEXT))
            .replaceAll("(\\w://)(?:[^\\s/@]*:\\S*|[^\\s/@]+)@", "$1" + HIDDEN + "@")
            .replaceAll("(:\\w+/|\\w:)[^\\s/:@]+@", "$1" + HIDDEN + "@")
            .replaceAll(
                "(" +
                    NAME +
                    "[\\w.-]{0,60}(?:[\"'\\]]?[ \\t]*[=:>][ \\t]*| (?=[\"'\\[])))(?:\"[^\"\\n]*\"|'[^'\\n]*'|\\{[^}\\n]*\\}|(?:Bearer |Basic )?\\S+)",
                "$1" + HIDDEN
            );
    }
}
