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
import org.apache.catalina.Context;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.core.StandardHost;

/** How the server is set up for an application, as far as a release depends on it and the Manager does not tell. */
final class Setup {

    private Setup() {}

    static void describe(Context given, Report report) throws IOException, URISyntaxException {
        StandardContext context = (StandardContext) given;
        StandardHost host = (StandardHost) context.getParent();
        File hostDescriptor = new File(host.getConfigBaseFile(), context.getBaseName().replaceFirst("##.*", "") + ".xml");
        if (hostDescriptor.isFile()) {
            Context plain = (Context) host.findChild(context.getPath());
            report.set("hostDescriptor", hostDescriptor);
            report.set("doomsDescriptor", ServicedMark.isNeeded(host) && plain != null && plain != context && plain.getManager() != null);
        }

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
        File source = new File(context.getOriginalDocBase() == null ? "" : context.getOriginalDocBase());
        if (source.isAbsolute() && !source.getCanonicalFile().toPath().startsWith(host.getAppBaseFile().getCanonicalFile().toPath())) {
            report.set("source", source);
        } else if (war.isFile()) report.set("checksum", checksumOf(war));
    }

    /** Tells a WAR that someone repacked, and that so kept its id, from the one that tcd built. It reads no entry. */
    private static long checksumOf(File war) throws IOException {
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
