package tcd.helper;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import tcd.witness.Report;
import tcd.witness.Setup;

/** A release that is kept: a folder with release.properties, and with app.war or app/. The manual has the format. */
final class Release {

    static final String FORMAT = "1";
    private static final String RECORD = "META-INF/tcd.properties";

    final Properties about = new Properties();
    Path folder;

    Release(Path folder) {
        this.folder = folder;
        try (InputStream in = Files.newInputStream(folder.resolve("release.properties"))) {
            about.load(in);
        } catch (IOException | IllegalArgumentException missingOrDamaged) {
            about.clear();
        }
    }

    /** Copies what an application runs into a new folder. */
    static Release of(Application application, Path source, Path folder) throws IOException {
        Release release = new Release(Files.createDirectory(folder));
        boolean isWar = Files.isRegularFile(source);
        Path copy = folder.resolve(isWar ? "app.war" : "app");
        // What a symbolic link points to is someone else's, and may be written into later.
        Folders.copy(source.toRealPath(), copy, !Files.isSymbolicLink(source));
        release.about.setProperty("format", FORMAT);
        release.about.setProperty("version", application.version);
        release.about.setProperty("deployed", String.valueOf(source.toFile().lastModified()));
        if (isWar) release.describeWar(copy);
        return release;
    }

    /** Gives the empty text for a file that is no WAR. */
    static String checksumOf(Path war) {
        try {
            return String.valueOf(Setup.checksumOf(war.toFile()));
        } catch (IOException | IllegalArgumentException unreadable) {
            return "";
        }
    }

    private void describeWar(Path war) throws IOException {
        about.setProperty("size", String.valueOf(Files.size(war)));
        about.setProperty("checksum", checksumOf(war));
        Properties record = new Properties();
        try (ZipFile zip = new ZipFile(war.toFile())) {
            ZipEntry entry = zip.getEntry(RECORD);
            if (entry != null) record.load(zip.getInputStream(entry));
        } catch (IOException | IllegalArgumentException unreadable) {
            // It is kept all the same.
        }
        for (String name : new String[] { "id", "commit", "witness" }) {
            if (record.containsKey(name)) about.setProperty(name, record.getProperty(name));
        }
    }

    String get(String name) {
        return about.getProperty(name, "");
    }

    String number() {
        return folder.getFileName().toString();
    }

    /** Gives its properties in the form that a report has. */
    String describe() {
        String text = "number=" + number();
        for (String name : about.stringPropertyNames()) text += "&" + name + "=" + Report.encode(get(name));
        return text;
    }

    Path content() {
        return folder.resolve(about.containsKey("size") ? "app.war" : "app");
    }

    boolean isWhole() {
        return Files.isDirectory(content()) || String.valueOf(content().toFile().length()).equals(get("size"));
    }

    void save() throws IOException {
        try (OutputStream out = Files.newOutputStream(folder.resolve("release.properties"))) {
            about.store(out, "A release that tcd keeps for a rollback.");
        }
    }

    void moveTo(Path target) throws IOException {
        folder = Files.move(folder, target);
    }
}
