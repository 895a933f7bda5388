package tcd.helper;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import tcd.witness.Setup;

/** Says what the server keeps and how it is set up, and what the WAR that it runs is made of. It changes nothing. */
final class Inspect implements Command {

    @Override
    public void run(Job job) throws IOException {
        Store store = new Store(job);
        Application live = job.application(job.get("live"));
        List<Release> kept = store.before(live);
        for (int index = 0; index < kept.size(); index++) job.report.set("kept." + index, kept.get(index).describe());
        Setup.describeHostDescriptor(job.host, live.path, true, job.report);
        job.report.set("source", Setup.docBaseElsewhere(job.application("").context()));
        // Some file systems tell no size.
        if (job.appBase.toFile().getTotalSpace() > 0) job.report.set("freeBytes", job.appBase.toFile().getUsableSpace());
        Path base = store.baseWar(live);
        if (base == null || !job.has("zips")) return;
        try (Archive archive = new Archive(base, job.get("zips"))) {
            job.report.setEncoded("entries", archive.listing());
        } catch (IOException | RuntimeException damaged) {
            // tcd sends the whole WAR.
        }
    }
}
