package tcd.helper;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.catalina.Context;
import org.apache.catalina.Host;
import org.apache.catalina.util.ContextName;

/** One version of an application, and its files. Apart from the kept releases, the helper writes no others. */
final class Application {

    final Host host;
    final String name;
    final String path;
    final String version;
    final Path war;
    final Path folder;
    final Path descriptor;

    Application(Host host, String path, String version) throws IOException {
        ContextName contextName = new ContextName(path, version);
        String baseName = contextName.getBaseName();
        if (baseName.matches("(?is).*[/\\\\\\p{Cntrl}].*|\\.*|(META|WEB)-INF")) {
            throw new IOException("no application has the name " + baseName);
        }
        this.host = host;
        this.path = contextName.getPath();
        this.version = contextName.getVersion();
        name = contextName.getName();
        folder = host.getAppBaseFile().toPath().resolve(baseName);
        if (!host.getAppBaseFile().toPath().equals(folder.getParent())) throw new IOException(baseName + " lies outside the appBase");
        war = folder.resolveSibling(baseName + ".war");
        descriptor = new File(host.getConfigBaseFile(), baseName + ".xml").toPath();
    }

    /** Gives null if the version is not deployed. */
    Context context() {
        return (Context) host.findChild(name);
    }

    boolean isRunning() {
        Context context = context();
        return context != null && context.getState().isAvailable();
    }

    /** Tomcat gives this file the time of the WAR that it unpacked, and unpacks again at a start if the two differ. */
    Path tracker() {
        return folder.resolve("META-INF/war-tracker");
    }

    /** Gives what the version runs: its WAR, a folder that Tomcat did not unpack, or null. */
    Path source() {
        Context context = context();
        boolean runsPacked = context != null && String.valueOf(context.getDocBase()).endsWith(".war");
        if (Files.isDirectory(folder) && !runsPacked && !Files.exists(tracker())) return folder;
        if (Files.isRegularFile(war)) return war;
        return Files.isDirectory(folder) ? folder : null;
    }
}
