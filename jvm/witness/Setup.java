package tcd.witness;

import java.io.File;
import java.io.IOException;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.Collections;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.Host;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.core.StandardHost;
import org.apache.catalina.util.ContextName;

/** How the server is set up for an application, as far as a release depends on it and the Manager does not tell. */
public final class Setup {

    private Setup() {}

    static void describe(StandardContext context, Report report) throws IOException, URISyntaxException {
        StandardHost host = (StandardHost) context.getParent();
        File hostDescriptor = describeHostDescriptor(host, context.getPath(), !context.getWebappVersion().isEmpty(), report);

        URL config = context.getConfigFile();
        File descriptor = config != null && config.getProtocol().equals("file") ? new File(config.toURI()) : null;
        if (descriptor != null && descriptor.getParentFile().getCanonicalFile().equals(host.getConfigBaseFile().getCanonicalFile())) {
            report.set("descriptor", descriptor);
        }
        // Until the server restarts, a context whose context.xml was copied names the one in the WAR.
        File copy = new File(host.getConfigBaseFile(), context.getBaseName() + ".xml");
        if ((host.isCopyXML() || context.getCopyXML()) && copy.isFile()) {
            byte[] packed = context.getResources().getResource("/META-INF/context.xml").getContent();
            if (!Arrays.equals(packed, Files.readAllBytes(copy.toPath()))) {
                report.set("staleCopy", hostDescriptor.isFile() ? hostDescriptor : copy);
            }
        }

        File war = new File(host.getAppBaseFile(), context.getBaseName() + ".war");
        File source = docBaseElsewhere(context);
        if (source != null) report.set("source", source);
        else if (war.isFile()) report.set("checksum", checksumOf(war));
    }

    /** Reports the server's own descriptor for a path, and whether a higher version would make the Host delete it. */
    public static File describeHostDescriptor(Host host, String path, boolean isVersion, Report report) {
        ContextName name = new ContextName(path, "");
        File descriptor = new File(host.getConfigBaseFile(), name.getBaseName() + ".xml");
        if (descriptor.isFile()) {
            Context plain = (Context) host.findChild(name.getName());
            report.set("hostDescriptor", descriptor);
            report.set("doomsDescriptor", isVersion && undeploysOldVersions(host) && plain != null && plain.getManager() != null);
        }
        return descriptor;
    }

    public static boolean undeploysOldVersions(Host host) {
        return host.getUndeployOldVersions() && host.getAutoDeploy();
    }

    /** Gives the WAR outside the appBase that a context was unpacked from, or null. */
    public static File docBaseElsewhere(Container context) throws IOException {
        String docBase = context instanceof StandardContext ? ((StandardContext) context).getOriginalDocBase() : null;
        if (docBase == null || !new File(docBase).isAbsolute()) return null;
        File appBase = ((Host) context.getParent()).getAppBaseFile().getCanonicalFile();
        return new File(docBase).getCanonicalFile().toPath().startsWith(appBase.toPath()) ? null : new File(docBase);
    }

    /** Tells a WAR that someone repacked, and that so kept its id, from the one that tcd built. It reads no entry. */
    public static long checksumOf(File war) throws IOException {
        long sum = 0;
        try (ZipFile zip = new ZipFile(war)) {
            for (ZipEntry entry : Collections.list(zip.entries())) {
                if (entry.isDirectory() || entry.getName().startsWith("META-INF/tcd")) continue;
                CRC32 crc = new CRC32();
                crc.update((entry.getName() + entry.getCrc()).getBytes(StandardCharsets.UTF_8));
                sum += crc.getValue();
            }
        }
        return sum;
    }
}
