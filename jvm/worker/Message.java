package tcd.worker;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A message to or from src/compiler/worker.ts has one record on each line, with tabs between the fields. */
final class Message {

    private static final PrintStream OUT = System.out;
    private static final ExecutorService SENDER = Executors.newSingleThreadExecutor();
    private static final BlockingQueue<Message> PARTS = new LinkedBlockingQueue<>();

    private final Map<String, List<String[]>> job = new HashMap<>();

    /** Reads the job's parts, each up to an empty line. The end of the input means that tcd is gone. */
    static void listen() {
        System.setOut(System.err);
        Thread listener = new Thread(() -> {
            try (BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8))) {
                Message part = new Message();
                for (String line; (line = input.readLine()) != null; ) {
                    if (line.isEmpty()) {
                        PARTS.add(part);
                        part = new Message();
                    } else {
                        part.add(line.split("\t", -1));
                    }
                }
            } catch (IOException gone) {
                // This means the same as the end of the input.
            }
            Runtime.getRuntime().halt(0);
        });
        listener.setDaemon(true);
        listener.start();
    }

    static Message next() throws InterruptedException {
        return PARTS.take();
    }

    private void add(String[] fields) {
        for (int i = 0; i < fields.length; i++) {
            fields[i] = fields[i].indexOf('%') < 0 ? fields[i] : unescape(fields[i]);
        }
        job.computeIfAbsent(fields[0], kind -> new ArrayList<>()).add(Arrays.copyOfRange(fields, 1, fields.length));
    }

    List<String[]> records(String kind) {
        return job.getOrDefault(kind, Collections.emptyList());
    }

    List<String> values(String kind) {
        List<String> values = new ArrayList<>();
        records(kind).forEach(record -> values.add(record[0]));
        return values;
    }

    String value(String kind) {
        return records(kind).get(0)[0];
    }

    Map<String, String> pairs(String kind) {
        Map<String, String> pairs = new LinkedHashMap<>();
        records(kind).forEach(record -> pairs.put(record[0], record[1]));
        return pairs;
    }

    static String record(Object... fields) {
        // The mark sets records apart from whatever the JVM itself prints.
        StringBuilder line = new StringBuilder("\n@tcd");
        for (Object field : fields) {
            line.append('\t').append(
                field instanceof byte[] ? Base64.getEncoder().encodeToString((byte[]) field) : escape(String.valueOf(field))
            );
        }
        return line.append('\n').toString();
    }

    /** Sends from a thread of its own, so that no compiler waits while tcd is busy. */
    static void send(CharSequence records) {
        byte[] bytes = records.toString().getBytes(StandardCharsets.UTF_8);
        SENDER.execute(() -> {
            OUT.write(bytes, 0, bytes.length);
            OUT.flush();
        });
    }

    static void flush() throws InterruptedException {
        SENDER.shutdown();
        SENDER.awaitTermination(1, TimeUnit.DAYS);
    }

    private static String escape(String field) {
        return field.replace("%", "%25").replace("\t", "%09").replace("\n", "%0A").replace("\r", "%0D");
    }

    private static String unescape(String field) {
        return field.replace("%09", "\t").replace("%0A", "\n").replace("%0D", "\r").replace("%25", "%");
    }
}
