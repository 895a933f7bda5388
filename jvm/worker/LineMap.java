package tcd.worker;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import org.eclipse.jdt.internal.compiler.ClassFile;

/**
 * Adds Jasper's map from Java lines to page lines (JSR 45) to a class, for debuggers and error pages. Jasper's own
 * installer works on files only.
 */
final class LineMap {

    private static final byte[] ATTRIBUTE_NAME = "SourceDebugExtension".getBytes(StandardCharsets.US_ASCII);
    private static final int CONSTANT_COUNT = 8;

    static byte[] addTo(ClassFile compiled, String lineMap) {
        ByteBuffer plain = ByteBuffer.wrap(compiled.getBytes());
        byte[] map = lineMap.getBytes(StandardCharsets.UTF_8);
        int constantsEnd = compiled.headerOffset;
        int attributeCount = skipMembers(plain, skipMembers(plain, constantsEnd + 8 + 2 * plain.getChar(constantsEnd + 6)));
        int nameLength = 3 + ATTRIBUTE_NAME.length;
        ByteBuffer mapped = ByteBuffer.allocate(plain.capacity() + nameLength + 6 + map.length);
        mapped
            .put(plain.array(), 0, constantsEnd)
            .put((byte) 1)
            .putChar((char) ATTRIBUTE_NAME.length)
            .put(ATTRIBUTE_NAME);
        mapped.put(plain.array(), constantsEnd, plain.capacity() - constantsEnd);
        mapped.putChar(plain.getChar(CONSTANT_COUNT)).putInt(map.length).put(map);
        mapped.putChar(CONSTANT_COUNT, (char) (plain.getChar(CONSTANT_COUNT) + 1));
        mapped.putChar(attributeCount + nameLength, (char) (plain.getChar(attributeCount) + 1));
        return mapped.array();
    }

    /** Gives the offset after the fields, or the methods, that start at `at`. */
    private static int skipMembers(ByteBuffer bytes, int start) {
        int at = start + 2;
        for (int members = bytes.getChar(start); members > 0; members--) {
            int attributes = bytes.getChar(at + 6);
            for (at += 8; attributes > 0; attributes--) {
                at += 6 + bytes.getInt(at + 2);
            }
        }
        return at;
    }
}
