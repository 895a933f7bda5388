package tcd.helper;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.catalina.WebResourceRoot;
import org.apache.catalina.core.StandardContext;
import tcd.witness.Report;

/** Changes files under a running application. tcd decides whether the files that differ allow that. */
final class HotChange {

    private static final int MOST_FILES = 5_000;

    private final Job job;
    private final Path work;
    private final Application live;
    private final Pause pause;
    private Differences agreed;

    private HotChange(Job job, Path work, Application live) throws ReflectiveOperationException {
        this.job = job;
        this.work = work;
        this.live = live;
        pause = new Pause(job, live.context());
    }

    /** Reports the files that differ. Gives null, and reports why, if the application must restart whatever they are. */
    static HotChange compare(Job job, Path work, Path war) throws IOException {
        Application live = job.application(job.get("live"));
        try {
            requireUnpacked(live, war);
            Differences differences = new Differences(war, live);
            if (differences.names().size() > MOST_FILES) throw new Refusal("restart", "more than " + MOST_FILES + " files differ");
            StringBuilder names = new StringBuilder();
            for (String name : differences.names()) names.append(Report.encode(name + "\n"));
            HotChange change = new HotChange(job, work, live);
            change.agreed = differences;
            job.report.setEncoded("differences", names.toString());
            return change;
        } catch (Exception | LinkageError surprise) {
            job.report.set("needsRestart", surprise instanceof Refusal ? surprise.getMessage() : surprise);
            return null;
        }
    }

    private static void requireUnpacked(Application live, Path war) throws IOException {
        if (!live.isRunning()) throw new Refusal("restart", "the application is not running");
        StandardContext context = (StandardContext) live.context();
        if (context.getAntiResourceLocking()) throw new Refusal("restart", "the application has antiResourceLocking");
        if (!Files.isRegularFile(live.war) || !Files.isRegularFile(war)) {
            throw new Refusal("restart", "the release is a folder with no WAR");
        }
        boolean isUnpacked =
            Files.exists(live.tracker()) && Files.isSameFile(live.folder.resolveSibling(context.getDocBase()), live.folder);
        if (!isUnpacked) throw new Refusal("restart", "the WAR is not unpacked");
        if (live.tracker().toFile().lastModified() != live.war.toFile().lastModified()) {
            throw new Refusal("restart", "the WAR on the server is not the one that runs");
        }
    }

    /** Gives false if the WAR must be deployed with a restart, which also mends whatever was half done. */
    boolean tryWith(Path war) throws Refusal {
        try {
            requireUnpacked(live, war);
            Differences differences = agreed.stillHoldFor(war, live) ? agreed : new Differences(war, live);
            if (!agreed.names().containsAll(differences.names())) throw new Refusal("restart", "the application changed meanwhile");
            change(war, differences, unpack(war, differences));
            return true;
        } catch (Exception | LinkageError surprise) {
            // Nothing has been changed, and a restart would end the sessions but not a download.
            if (surprise instanceof Refusal && ((Refusal) surprise).code.equals("open")) throw (Refusal) surprise;
            job.report.set("needsRestart", surprise instanceof Refusal ? surprise.getMessage() : surprise);
            return false;
        }
    }

    /** Gives the new copy of each file, by the place that it is for. */
    private Map<Path, Path> unpack(Path war, Differences differences) throws IOException, InterruptedException {
        Map<Path, Path> copies = new LinkedHashMap<>();
        try (ZipFile zip = new ZipFile(war.toFile())) {
            for (String name : differences.changed) {
                ZipEntry entry = zip.getEntry(name);
                Path file = differences.fileOf(name);
                Path copy = work.resolve("file-" + copies.size());
                try (InputStream in = zip.getInputStream(entry)) {
                    Files.copy(in, copy, StandardCopyOption.REPLACE_EXISTING);
                }
                Files.setLastModifiedTime(copy, FileTime.fromMillis(laterTime(file, entry.getTime())));
                copies.put(file, copy);
            }
        }
        return copies;
    }

    /** Browsers go by a file's time in whole seconds, so it must be later than the old one, and not in the future. */
    private static long laterTime(Path file, long wanted) throws InterruptedException {
        long earliest = (file.toFile().lastModified() / 1_000 + 1) * 1_000;
        long wait = earliest - System.currentTimeMillis();
        if (wait > 0 && wait <= 1_000) Thread.sleep(wait);
        return Math.min(Math.max(wanted, earliest), Math.max(earliest, System.currentTimeMillis()));
    }

    private void change(Path war, Differences differences, Map<Path, Path> copies) throws Exception {
        FileTime time = Files.getLastModifiedTime(live.war);
        Pages pages = new Pages(live.context(), differences.names());
        // The new WAR also stays where it is until nothing can fail any more, since a restart would need it.
        Path draft = work.resolve("hot.war");
        Folders.delete(draft);
        Folders.copy(war, draft, true);
        // The Host redeploys a WAR whose time has changed.
        Files.setLastModifiedTime(draft, time);
        List<Path> replaced = new ArrayList<>(copies.keySet());
        replaced.add(live.war);
        for (String name : differences.deleted) replaced.add(differences.fileOf(name));
        OpenFiles.awaitClosed(replaced, () -> {});
        pause.begin();
        try {
            // A download may have begun before the pause.
            OpenFiles.awaitClosed(replaced, () -> {});
            pages.findOutdated();
            // If the server dies from here on, it unpacks the WAR that is in place again, and so runs one whole release.
            Files.setLastModifiedTime(live.tracker(), FileTime.fromMillis(0));
            for (String name : differences.deleted) delete(differences.fileOf(name));
            for (String name : differences.folders) Files.createDirectories(differences.fileOf(name));
            for (Map.Entry<Path, Path> copy : copies.entrySet()) {
                Files.createDirectories(copy.getKey().getParent());
                Files.move(copy.getValue(), copy.getKey(), StandardCopyOption.ATOMIC_MOVE);
            }
            Files.move(draft, live.war, StandardCopyOption.ATOMIC_MOVE);
            clearCache(live.context().getResources());
            pages.renew();
            Files.setLastModifiedTime(live.tracker(), time);
        } finally {
            pause.end();
        }
        Files.delete(war);
    }

    /** A folder stays if the application has written files of its own into it. */
    private static void delete(Path file) throws IOException {
        if (Files.isDirectory(file, LinkOption.NOFOLLOW_LINKS)) file.toFile().delete();
        else Files.deleteIfExists(file);
    }

    private static void clearCache(WebResourceRoot resources) {
        boolean isAllowed = resources.isCachingAllowed();
        resources.setCachingAllowed(false);
        resources.setCachingAllowed(isAllowed);
    }

    void close() {
        pause.close();
    }
}
