package tcd.helper;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.List;

/**
 * Writes the new WAR from the entries of the old one and the bytes that tcd sent, which stand at the start of the
 * helper's own WAR. src/helper/recipe.ts writes the steps, and says what each means.
 */
final class Recipe {

    private static final int BYTES = 1,
        SENT = 2,
        ENTRY = 3,
        NAME = 4,
        SUMS = 5,
        DATA = 6,
        MARK = 7,
        OFFSET = 8,
        ORIGIN = 9;

    private final byte[] buffer = new byte[1 << 16];
    private final List<Long> marks = new ArrayList<>();
    private final OutputStream out;
    private long written;

    private Recipe(OutputStream out) {
        this.out = out;
    }

    static void follow(Job job, Path base, Path war) throws IOException, NoSuchAlgorithmException {
        MessageDigest sha256 = MessageDigest.getInstance("SHA-256");
        try (
            OutputStream out = new BufferedOutputStream(new DigestOutputStream(Files.newOutputStream(war), sha256), 1 << 16);
            DataInputStream steps = new DataInputStream(new BufferedInputStream(job.open("recipe")));
            FileChannel sent = FileChannel.open(job.war);
            Archive old = job.has("zips") ? new Archive(base, job.get("zips")) : null
        ) {
            new Recipe(out).follow(steps, sent, old);
        } catch (EOFException | NoSuchFileException | RuntimeException changedMeanwhile) {
            throw new Refusal("mismatch", "the WAR on the server is not the one that was compared");
        }
        if (!new BigInteger(1, sha256.digest()).equals(new BigInteger(job.get("sha256"), 16))) {
            throw new Refusal("mismatch", "the WAR that the server put together has another SHA-256");
        }
    }

    private void follow(DataInputStream steps, FileChannel sent, Archive old) throws IOException {
        int entry = 0;
        int mark = 0;
        long origin = 0;
        long sentSoFar = 0;
        for (int step; (step = steps.read()) >= 0; ) {
            switch (step) {
                case BYTES:
                    int count = steps.readUnsignedShort();
                    steps.readFully(buffer, 0, count);
                    write(buffer, count);
                    break;
                case SENT:
                    long length = steps.readLong();
                    copy(sent, sentSoFar, length);
                    sentSoFar += length;
                    break;
                case ENTRY:
                    entry += steps.readInt();
                    break;
                case NAME:
                    write(old.entries.get(entry).name, old.entries.get(entry).name.length);
                    break;
                case SUMS:
                    write(old.entries.get(entry).sums, 12);
                    break;
                case DATA:
                    copy(old.file, old.dataOf(old.entries.get(entry)), old.entries.get(entry).packedSize);
                    break;
                case MARK:
                    marks.add(written);
                    break;
                case OFFSET:
                    mark += steps.readInt();
                    int offset = Integer.reverseBytes((int) (marks.get(mark) - origin));
                    write(ByteBuffer.allocate(4).putInt(offset).array(), 4);
                    break;
                case ORIGIN:
                    origin = steps.readLong();
                    break;
                default:
                    throw new IOException("the recipe has the unknown step " + step);
            }
        }
    }

    private void copy(FileChannel from, long start, long length) throws IOException {
        for (long done = 0; done < length; ) {
            int count = from.read(ByteBuffer.wrap(buffer, 0, (int) Math.min(buffer.length, length - done)), start + done);
            if (count < 0) throw new EOFException();
            write(buffer, count);
            done += count;
        }
    }

    private void write(byte[] bytes, int count) throws IOException {
        out.write(bytes, 0, count);
        written += count;
    }
}
