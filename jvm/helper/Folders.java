package tcd.helper;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Work on whole folders. A symbolic link is copied or deleted as a link, and is never followed. */
final class Folders {

    private Folders() {}

    /** Sorted by name, and empty for what is no folder. */
    static List<Path> list(Path folder) {
        String[] names = folder.toFile().list();
        List<Path> children = new ArrayList<>();
        if (names == null) return children;
        Arrays.sort(names);
        for (String name : names) children.add(folder.resolve(name));
        return children;
    }

    static void delete(Path file) throws IOException {
        if (Files.isDirectory(file, LinkOption.NOFOLLOW_LINKS)) {
            for (Path child : list(file)) delete(child);
        }
        Files.deleteIfExists(file);
    }

    /** With `mayLink`, a file becomes a hard link where the system allows that, and so takes no room. */
    static void copy(Path from, Path to, boolean mayLink) throws IOException {
        // On Windows a link cannot be deleted while the file is open under another name.
        if (mayLink && !OpenFiles.ARE_LOCKED && Files.isRegularFile(from, LinkOption.NOFOLLOW_LINKS)) {
            try {
                Files.createLink(to, from);
                return;
            } catch (IOException | UnsupportedOperationException refused) {
                // Linux refuses a link to a file of another user, and some file systems have no links.
            }
        }
        Files.copy(from, to, StandardCopyOption.COPY_ATTRIBUTES, LinkOption.NOFOLLOW_LINKS);
        if (!Files.isDirectory(from, LinkOption.NOFOLLOW_LINKS)) return;
        if (!Files.isReadable(from)) throw new IOException("cannot read " + from);
        to.toFile().setWritable(true);
        for (Path child : list(from)) copy(child, to.resolve(child.getFileName()), mayLink);
    }
}
