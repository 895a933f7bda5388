package tcd.helper;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** How a WAR differs from the folder that an application runs from. The folder is read, since it may have been edited. */
final class Differences {

    final List<String> changed = new ArrayList<>();
    /** The folders that are new. */
    final List<String> folders = new ArrayList<>();
    /** What only the old WAR has, with a folder after its files. What neither WAR has is the application's own. */
    final List<String> deleted = new ArrayList<>();
    private final Path root;
    private final String compared;
    private final Set<Path> checkedFolders = new HashSet<>();
    private final byte[] buffer = new byte[1 << 16];

    Differences(Path war, Application live) throws IOException {
        root = live.folder.toRealPath();
        compared = stampOf(war, live);
        Set<String> names = new HashSet<>();
        try (ZipFile next = new ZipFile(war.toFile()); ZipFile old = new ZipFile(live.war.toFile())) {
            for (ZipEntry entry : Collections.list(next.entries())) {
                String name = entry.getName();
                names.add(name);
                for (int slash = name.indexOf('/'); slash > 0; slash = name.indexOf('/', slash + 1)) {
                    names.add(name.substring(0, slash + 1));
                }
                if (entry.isDirectory()) {
                    if (!Files.isDirectory(fileOf(name))) folders.add(name);
                } else if (!isSame(entry, old.getEntry(name)) || !isSame(entry, fileOf(name))) changed.add(name);
            }
            for (ZipEntry entry : Collections.list(old.entries())) {
                if (!names.contains(entry.getName())) deleted.add(entry.getName());
            }
        }
        deleted.sort(Collections.reverseOrder());
        for (String watched : live.context().findWatchedResources()) {
            if (names().contains(watched.replace('\\', '/'))) throw new Refusal("restart", watched + " differs, and the Host watches it");
        }
    }

    /** Tells whether these are still the two WARs that were compared, so that the folder need not be read again. */
    boolean stillHoldFor(Path war, Application live) throws IOException {
        return compared.equals(stampOf(war, live));
    }

    /** A hot change leaves the time of the live WAR as it was, and may leave its size. */
    private static String stampOf(Path war, Application live) throws IOException {
        return war + " " + Files.getLastModifiedTime(live.war) + " " + Release.checksumOf(live.war);
    }

    /** Gives the files that are changed, new or deleted. */
    Set<String> names() {
        Set<String> names = new LinkedHashSet<>(changed);
        for (String name : deleted) {
            if (!name.endsWith("/")) names.add(name);
        }
        return names;
    }

    /** No name, and no symbolic link on the way, may lead out of the application's folder. */
    Path fileOf(String name) throws IOException {
        Path file = root.resolve(name).normalize();
        if (!file.startsWith(root)) throw new IOException(name + " lies outside the application");
        for (Path folder = file.getParent(); folder.startsWith(root) && checkedFolders.add(folder); folder = folder.getParent()) {
            if (Files.isSymbolicLink(folder)) throw new Refusal("restart", root.relativize(folder) + " is a symbolic link");
        }
        return file;
    }

    private static boolean isSame(ZipEntry entry, ZipEntry old) {
        return old != null && old.getSize() == entry.getSize() && old.getCrc() == entry.getCrc();
    }

    private boolean isSame(ZipEntry entry, Path file) throws IOException {
        if (!Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS) || Files.size(file) != entry.getSize()) return false;
        CRC32 crc = new CRC32();
        try (InputStream in = Files.newInputStream(file)) {
            for (int count; (count = in.read(buffer)) > 0; ) crc.update(buffer, 0, count);
        }
        return crc.getValue() == entry.getCrc();
    }
}
