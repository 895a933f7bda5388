package tcd.helper;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.catalina.Context;
import org.apache.catalina.WebResourceRoot;
import org.apache.tomcat.util.buf.UriUtil;
import tcd.jars.JarCache;

/** Puts a new release in place by a rename, keeps the one before, and can put that back. It starts nothing. */
final class Replacement {

    private final Job job;
    private final Store store;
    private final Deployer deployer;
    private final Path work;
    private final Path staged;
    private final Application live;
    private final List<Release> setAside = new ArrayList<>();
    private Release old;
    private String oldStamp;
    private String newStamp;
    private Application target;
    private Path placed;

    /** `work` is a folder of this helper's in the store, and `staged` is the new WAR or folder in it. */
    Replacement(Job job, Store store, Deployer deployer, Path work, Path staged) throws IOException {
        this.job = job;
        this.store = store;
        this.deployer = deployer;
        this.work = work;
        this.staged = staged;
        live = job.application(job.get("live"));
        copyLive();
    }

    /** Tells whether the new release is in place, and has taken the place of one that can be put back. */
    boolean canUndo() {
        return newStamp != null && old != null && target.name.equals(live.name);
    }

    /** `hot` changes the files under the running application, if it is not null and nothing surprises it. */
    void apply(Application application, HotChange hot) throws Exception {
        if (target != null) return;
        whileServiced(application, () -> {
            copyLive();
            boolean isNewVersion = !application.name.equals(live.name);
            if (isNewVersion && (application.context() != null || application.source() != null)) {
                throw new Refusal("busy", "it has taken version " + application.version);
            }
            placed = Files.isDirectory(staged) ? application.folder : application.war;
            keepOld(isNewVersion ? "version" : hot == null ? "restart" : "hot");
            try {
                if (isNewVersion && job.has("copiesDescriptor")) copyDescriptor(application);
                put(staged, application, hot);
            } catch (Exception failed) {
                if (isNewVersion && job.has("copiesDescriptor")) Files.deleteIfExists(application.descriptor);
                takeOutOfStore();
                throw failed;
            }
            target = application;
            newStamp = stampOf(placed);
        });
    }

    void undo(HotChange hot) throws Exception {
        if (!canUndo()) return;
        whileServiced(target, () -> {
            if (!stampOf(placed).equals(newStamp) || (placed.equals(target.folder) && Files.exists(target.war))) {
                throw new Refusal("overtaken", "another release is in place");
            }
            put(old.content(), target, hot);
            newStamp = null;
            takeOutOfStore();
        });
    }

    /** It is done early, since a copy may take long and may fill the disk. Another deploy may come in between. */
    private void copyLive() throws IOException {
        Path source = live.source();
        if (stampOf(source).equals(oldStamp)) return;
        Folders.delete(work.resolve("old"));
        try {
            old = source == null ? null : Release.of(live, source, work.resolve("old"));
            oldStamp = stampOf(source);
        } catch (NoSuchFileException deletedMeanwhile) {
            throw new Refusal("busy", "it is removing the release that was live");
        }
        job.report.set("replaced", old == null ? null : old.describe());
    }

    private void keepOld(String replacedBy) throws IOException {
        List<Path> staying = new ArrayList<>();
        long lastChange = 0;
        for (Release release : store.before(live)) {
            // A rollback leaves behind the release that it returns to, and those after that.
            if (release.number().equals(job.get("kept"))) break;
            staying.add(release.folder);
            lastChange = Long.parseLong(release.about.getProperty("replaced", "0"));
        }
        for (Release release : store.all()) {
            if (staying.contains(release.folder)) continue;
            release.moveTo(work.resolve(release.folder.getFileName()));
            setAside.add(release);
        }
        if (old == null || !job.has("keepsLive")) return;
        boolean isRepeat = !old.get("checksum").isEmpty() && old.get("checksum").equals(Release.checksumOf(staged));
        if (isRepeat && !replacedBy.equals("version")) return;
        // A change with no restart leaves the time of the WAR as it was.
        old.about.setProperty("deployed", String.valueOf(Math.max(Long.parseLong(old.get("deployed")), lastChange)));
        old.about.setProperty("replaced", String.valueOf(System.currentTimeMillis()));
        old.about.setProperty("replaced.by", replacedBy);
        store.add(old);
    }

    private void takeOutOfStore() throws IOException {
        if (old != null && !old.folder.startsWith(work)) old.moveTo(work.resolve("old"));
        for (Release release : setAside) release.moveTo(store.folder.resolve(release.folder.getFileName()));
        setAside.clear();
    }

    /** Tomcat applies the server's descriptor for a path to no version. */
    private void copyDescriptor(Application version) throws IOException {
        try {
            Files.copy(job.application("").descriptor, version.descriptor, StandardCopyOption.REPLACE_EXISTING);
        } catch (IOException failed) {
            throw new Refusal("descriptor", failed.toString());
        }
    }

    private void put(Path source, Application application, HotChange hot) throws Exception {
        boolean isHot = hot != null && hot.tryWith(source);
        job.report.set("restarted", !isHot);
        if (isHot) return;
        // WARs of an earlier tcd leave themselves in the cache.
        JarCache.evict(UriUtil.buildJarUrl(application.war.toFile()));
        if (OpenFiles.ARE_LOCKED) stopAndAwaitClosed(application);
        if (Files.isDirectory(source)) {
            // Left to itself, the Host would delete the server's descriptor along with the WAR.
            deployer.unmanage(application);
            Folders.delete(application.folder);
            Files.move(source, application.folder);
            Files.deleteIfExists(application.war);
            return;
        }
        // The Host notices a WAR by its time alone, which some file systems count in seconds.
        long before = application.war.toFile().lastModified();
        source.toFile().setLastModified(System.currentTimeMillis());
        if (source.toFile().lastModified() == before) source.toFile().setLastModified(before + 2_000);
        Files.move(source, application.war, StandardCopyOption.ATOMIC_MOVE);
    }

    /**
     * Tomcat would delete what it can of the unpacked folder, and then run the rest as the new release. So nothing is
     * replaced until the application has stopped and all its files are closed. If they stay open, it is started again.
     */
    private static void stopAndAwaitClosed(Application application) throws Exception {
        Context context = application.context();
        boolean wasRunning = application.isRunning();
        WebResourceRoot resources = context == null ? null : context.getResources();
        if (wasRunning) context.stop();
        try {
            // Tomcat closes a WAR that is no longer read only in its background run, which a stopped context lacks.
            OpenFiles.awaitClosed(Arrays.asList(application.war, application.folder), resources == null ? () -> {} : resources::gc);
        } catch (Refusal open) {
            if (!wasRunning) throw open;
            context.start();
            throw new Refusal(open.code, open.getMessage() + " even with the application stopped, so that was started again");
        }
    }

    private interface Work {
        void run() throws Exception;
    }

    private void whileServiced(Application application, Work work) throws Exception {
        if (!deployer.markServiced(application.name)) throw new Refusal("busy", "the application is being serviced");
        try {
            work.run();
        } finally {
            deployer.unmark(application.name);
        }
    }

    private static String stampOf(Path file) throws IOException {
        if (file == null || !Files.exists(file)) return "";
        BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
        String content = attributes.isDirectory() ? "" : attributes.size() + " " + attributes.lastModifiedTime();
        return file + " " + attributes.fileKey() + " " + content;
    }
}
