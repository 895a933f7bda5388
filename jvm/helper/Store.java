package tcd.helper;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * The releases that the server keeps for one context path, in APPBASE/META-INF/tcd/NAME. A Host deploys nothing from
 * META-INF, and the folder is on the file system of the WARs, so that a rename or a link reaches it.
 */
final class Store {

    final Path folder;
    private final Job job;

    Store(Job job) throws IOException {
        this.job = job;
        folder = job.appBase.resolve("META-INF/tcd").resolve(job.application("").folder.getFileName());
    }

    /** Makes this helper's own folder. Another helper may be removing the empty folders above it at that moment. */
    Path createWorkFolder() throws IOException {
        for (int attempt = 1; ; attempt++) {
            try {
                return Files.createDirectories(folder.resolve(job.context.getBaseName()));
            } catch (IOException failed) {
                if (attempt == 3) throw failed;
            }
        }
    }

    /** Gives the oldest first. A newer tcd's releases are passed over, and so are left alone. */
    List<Release> all() {
        List<Release> releases = new ArrayList<>();
        for (Path child : numbered()) {
            Release release = new Release(child);
            if (release.get("format").equals(Release.FORMAT)) releases.add(release);
        }
        return releases;
    }

    /** Gives the releases before the one that `live` runs, oldest first. */
    List<Release> before(Application live) {
        List<Release> releases = new ArrayList<>();
        for (Release release : all()) {
            // A version that was kept when a higher one came may be the live one again.
            boolean isStillDeployed = release.get("replaced.by").equals("version") && release.get("version").equals(live.version);
            if (isStillDeployed && live.context() != null && release.get("checksum").equals(Release.checksumOf(live.war))) break;
            if (release.isWhole()) releases.add(release);
        }
        return releases;
    }

    void add(Release release) throws IOException {
        long last = 0;
        for (Path taken : numbered()) last = Long.parseLong(taken.getFileName().toString());
        release.save();
        release.moveTo(folder.resolve(String.format(Locale.ROOT, "%09d", last + 1)));
    }

    /** Removes all but the newest releases, what dead helpers left here, and then the folders that are empty. */
    void prune(int count) throws IOException {
        List<Release> releases = all();
        for (Release old : releases.subList(0, Math.max(0, releases.size() - count))) Folders.delete(old.folder);
        for (Path child : Folders.list(folder)) {
            String name = child.getFileName().toString();
            if (name.matches("tcd-helper-\\w+") && !Files.exists(job.appBase.resolve(name + ".war"))) Folders.delete(child);
        }
        for (Path empty = folder; !empty.equals(job.appBase); empty = empty.getParent()) {
            if (Files.isDirectory(empty, LinkOption.NOFOLLOW_LINKS)) empty.toFile().delete();
        }
    }

    /** Gives the WAR that a new one is compared with, or null. */
    Path baseWar(Application live) {
        if (Files.isRegularFile(live.war)) return live.war;
        List<Release> releases = all();
        Path newest = releases.isEmpty() ? null : releases.get(releases.size() - 1).content();
        return newest != null && Files.isRegularFile(newest) ? newest : null;
    }

    private List<Path> numbered() {
        List<Path> children = Folders.list(folder);
        children.removeIf(child -> !child.getFileName().toString().matches("\\d{9}"));
        return children;
    }
}
