package tcd.helper;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.LongStream;
import java.util.zip.ZipFile;
import org.apache.catalina.core.StandardHost;

/** Gets the new release ready beside the live one, and makes sure that the disk has room to deploy it. */
final class Staging {

    private static final long SPARE_BYTES = 1 << 20;
    private static final int BLOCK_BYTES = 4096;

    private Staging() {}

    /** Gives the new WAR or folder, in `work`. */
    static Path stage(Job job, Store store, Path work) throws Exception {
        Application live = job.application(job.get("live"));
        Path staged = work.resolve("new");
        if (job.has("kept")) copyKept(job, store.before(live), staged);
        else {
            requireRoom(job, Long.parseLong(job.get("size")));
            Recipe.follow(job, store.baseWar(live), staged);
        }
        return staged;
    }

    /** It is a copy, so that the kept release is still there if it no longer works. */
    private static void copyKept(Job job, Iterable<Release> kept, Path staged) throws IOException {
        for (Release release : kept) {
            if (!release.number().equals(job.get("kept"))) continue;
            Folders.copy(release.content(), staged, false);
            if (release.get("checksum").equals(Release.checksumOf(staged))) return;
            throw new Refusal("damaged", release.content() + " is not the WAR that was kept");
        }
        throw new Refusal("busy", "the kept releases have changed");
    }

    static void requireRoomToUnpack(Job job, Path staged) throws IOException {
        if (!((StandardHost) job.host).isUnpackWARs()) return;
        Application live = job.application(job.get("live"));
        // Tomcat deletes the folder of the WAR that is replaced before it unpacks the new one.
        boolean freesFolder = live.version.equals(job.get("version")) && Files.exists(live.tracker());
        requireRoom(job, unpackedSizeOf(staged) - (freesFolder ? unpackedSizeOf(live.war) : 0));
    }

    static void requireRoom(Job job, long bytes) throws Refusal {
        File disk = job.appBase.toFile();
        long needed = Math.max(bytes, 0) + SPARE_BYTES;
        // Some file systems tell no size.
        if (disk.getTotalSpace() == 0 || disk.getUsableSpace() >= needed) return;
        throw new Refusal("disk-full", disk + " has " + disk.getUsableSpace() / 1000 + " kB free, and needs " + needed / 1000 + " kB");
    }

    private static long unpackedSizeOf(Path war) {
        try (ZipFile zip = new ZipFile(war.toFile())) {
            LongStream blocks = zip.stream().mapToLong(entry -> (entry.getSize() + BLOCK_BYTES - 1) / BLOCK_BYTES);
            return blocks.sum() * BLOCK_BYTES;
        } catch (IOException | IllegalArgumentException noWar) {
            return 0;
        }
    }
}
