package tcd.helper;

import jakarta.servlet.ServletContext;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Properties;
import javax.naming.NamingException;
import org.apache.catalina.Context;
import org.apache.catalina.Globals;
import org.apache.catalina.Host;
import org.apache.catalina.WebResourceRoot;
import tcd.witness.Report;

/** What tcd asks of a helper, and where the helper runs. src/helper/archive.ts writes the properties. */
final class Job {

    final Context context;
    final Host host;
    final Path appBase;
    /** The helper's own WAR. */
    final Path war;
    final Report report;
    private final Properties properties = new Properties();
    private volatile long lastContact;

    Job(ServletContext application) throws IOException, NamingException {
        context = ((WebResourceRoot) application.getAttribute(Globals.RESOURCES_ATTR)).getContext();
        host = (Host) context.getParent();
        appBase = host.getAppBaseFile().toPath();
        war = appBase.resolve(context.getBaseName() + ".war");
        report = new Report(host, "tcd.helper/" + context.getBaseName(), null);
        try (InputStream in = open("job.properties")) {
            properties.load(new InputStreamReader(in, StandardCharsets.UTF_8));
        }
    }

    InputStream open(String name) {
        return context.getServletContext().getResourceAsStream("/META-INF/" + name);
    }

    /** Gives null for a property that tcd did not set. */
    String get(String name) {
        return properties.getProperty(name);
    }

    boolean has(String name) {
        return get(name) != null;
    }

    /** Gives one version of the application that the job is for. */
    Application application(String version) throws IOException {
        return new Application(host, get("path"), version);
    }

    /** Other jobs go by this time to tell a helper that is in use from one that was left behind. */
    void noteContact() {
        lastContact = System.nanoTime();
        report.set("contact", System.currentTimeMillis());
    }

    boolean isAbandoned() {
        return (System.nanoTime() - lastContact) / 1_000_000 > Long.parseLong(get("silence"));
    }

    void fail(Throwable cause) {
        report.set("error", cause instanceof Refusal ? cause.getMessage() : cause);
        report.set("code", cause instanceof Refusal ? ((Refusal) cause).code : null);
        noteContact();
        report.set("state", "failed");
    }
}
