package tcd.convert;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import org.apache.tomcat.jakartaee.ClassConverter;
import org.apache.tomcat.jakartaee.Converter;
import org.apache.tomcat.jakartaee.EESpecProfile;
import org.apache.tomcat.jakartaee.EESpecProfiles;
import org.apache.tomcat.jakartaee.ManifestConverter;

/**
 * Hands contents to Apache's migration tool. The file "request" holds a kind, a length and the bytes of each; "reply"
 * gets a length and the bytes. src/convert/migration.ts is the other end.
 */
public final class Main {

    private static final EESpecProfile PROFILE = EESpecProfiles.TOMCAT;

    public static void main(String[] args) throws IOException {
        try (
            DataInputStream request = new DataInputStream(new BufferedInputStream(new FileInputStream("request")));
            DataOutputStream reply = new DataOutputStream(new BufferedOutputStream(new FileOutputStream("reply")))
        ) {
            for (int kind; (kind = request.read()) >= 0; ) {
                byte[] content = new byte[request.readInt()];
                request.readFully(content);
                byte[] converted = kind == 't' ? convertText(content) : convert(kind, content);
                reply.writeInt(converted.length);
                reply.write(converted);
            }
        }
    }

    /** Does what the tool's TextConverter does, without the logging that would double the time of a small job. */
    private static byte[] convertText(byte[] content) {
        return PROFILE.convert(new String(content, StandardCharsets.ISO_8859_1)).getBytes(StandardCharsets.ISO_8859_1);
    }

    private static byte[] convert(int kind, byte[] content) {
        Converter converter = kind == 'c' ? new ClassConverter() : new ManifestConverter();
        ByteArrayOutputStream converted = new ByteArrayOutputStream(content.length + 256);
        try {
            converter.convert("", new ByteArrayInputStream(content), converted, PROFILE);
            return converted.toByteArray();
        } catch (IOException | RuntimeException unreadable) {
            // It stays as it is, and the checks say whether that matters.
            return content;
        }
    }
}
