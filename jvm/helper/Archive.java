package tcd.helper;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.zip.CRC32;

/** Where each entry of a WAR lies in the file, which java.util.zip does not tell. */
final class Archive implements Closeable {

    private static final int LARGEST_DIRECTORY = 32 << 20;
    private static final int MOST_ENTRIES = 200_000;

    final List<Entry> entries = new ArrayList<>();
    final FileChannel file;
    private final List<String> unchangedZips;

    static final class Entry {

        byte[] name;
        /** The CRC, the packed size and the size, as a header holds them. */
        byte[] sums;
        long header;
        long packedSize;
    }

    /** The entries of a stored jar or zip are listed too, unless its CRC is among those that the new WAR has. */
    Archive(Path war, String unchangedZips) throws IOException {
        this.unchangedZips = Arrays.asList(unchangedZips.split(","));
        file = FileChannel.open(war);
        try {
            readDirectory(0, file.size(), true);
        } catch (IOException | RuntimeException damaged) {
            close();
            throw damaged;
        }
    }

    /** Gives twelve bytes for each entry: its CRC, its packed size and the CRC of its name. */
    String listing() {
        ByteBuffer listing = ByteBuffer.allocate(12 * entries.size()).order(ByteOrder.LITTLE_ENDIAN);
        for (Entry entry : entries) {
            CRC32 crc = new CRC32();
            crc.update(entry.name);
            listing.put(entry.sums, 0, 8).putInt((int) crc.getValue());
        }
        return Base64.getUrlEncoder().withoutPadding().encodeToString(listing.array());
    }

    long dataOf(Entry entry) throws IOException {
        ByteBuffer header = read(entry.header, 30);
        return entry.header + 30 + header.getChar(26) + header.getChar(28);
    }

    private void readDirectory(long start, long length, boolean isWar) throws IOException {
        long tailStart = start + Math.max(0, length - 66_000);
        ByteBuffer tail = read(tailStart, (int) (start + length - tailStart));
        int end = tail.capacity() - 22;
        while (tail.getInt(end) != 0x06054b50) end--;
        boolean isZip64 = end >= 76 && tail.getInt(end - 76) == 0x06064b50;
        if (isZip64) end -= 76;
        long size = isZip64 ? tail.getLong(end + 40) : unsigned(tail, end + 12);
        long stated = isZip64 ? tail.getLong(end + 48) : unsigned(tail, end + 16);
        if (size > LARGEST_DIRECTORY) throw new IOException("the directory is too large");
        ByteBuffer directory = read(tailStart + end - size, (int) size);
        // An executable WAR starts with a shell script, which the stated offsets leave out.
        long origin = tailStart + end - size - stated;
        for (int at = 0; at < size && entries.size() < MOST_ENTRIES; ) {
            Entry entry = new Entry();
            entry.name = Arrays.copyOfRange(directory.array(), at + 46, at + 46 + directory.getChar(at + 28));
            entry.sums = Arrays.copyOfRange(directory.array(), at + 16, at + 28);
            entry.header = origin + unsigned(directory, at + 42);
            entry.packedSize = unsigned(directory, at + 20);
            entries.add(entry);
            boolean isStoredZip = isWar && directory.getChar(at + 10) == 0 && isZipName(entry.name);
            if (isStoredZip && !unchangedZips.contains(Integer.toHexString(directory.getInt(at + 16)))) readInside(entry);
            at += 46 + entry.name.length + directory.getChar(at + 30) + directory.getChar(at + 32);
        }
    }

    private void readInside(Entry zip) {
        try {
            readDirectory(dataOf(zip), zip.packedSize, false);
        } catch (IOException | RuntimeException noZip) {
            // It counts as one entry.
        }
    }

    private static boolean isZipName(byte[] name) {
        String text = new String(name, StandardCharsets.ISO_8859_1);
        return text.endsWith(".jar") || text.endsWith(".zip");
    }

    private ByteBuffer read(long position, int length) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
        while (bytes.hasRemaining()) {
            if (file.read(bytes, position + bytes.position()) < 0) throw new EOFException();
        }
        return bytes;
    }

    private static long unsigned(ByteBuffer bytes, int at) {
        return Integer.toUnsignedLong(bytes.getInt(at));
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
