package tcd.helper;

import jakarta.servlet.ServletContext;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.catalina.Context;
import org.apache.jasper.compiler.SmapUtil;
import tcd.witness.Exceptions;

/** Turns a frame of a page's class into the page and its line. */
final class PageLines {

    /** A line of an SMAP: the page's line, its file and how many lines; then the Java's line, and how many for each. */
    private static final Pattern LINES = Pattern.compile("(?m)^(\\d+)(?:#(\\d+))?(?:,(\\d+))?:(\\d+)(?:,(\\d+))?$");

    private PageLines() {}

    static String describe(StackTraceElement frame, Context context) {
        if (!frame.getClassName().startsWith("org.apache.jsp.")) return Exceptions.describe(frame);
        File work = (File) context.getServletContext().getAttribute(ServletContext.TEMPDIR);
        try (URLClassLoader classes = new URLClassLoader(new URL[] { work.toURI().toURL() }, null)) {
            String smap = SmapUtil.loadSmap(frame.getClassName().replaceFirst("\\$\\w+$", ""), classes).getSmapString();
            String place = placeOf(frame.getLineNumber(), smap);
            if (place != null) return place;
        } catch (IOException | RuntimeException | LinkageError noSmap) {
            // The class and its line are all that is known.
        }
        return Exceptions.describe(frame);
    }

    /** Jasper's own lookup names the wrong file for the last line of an include. */
    private static String placeOf(int javaLine, String smap) {
        String file = "0";
        String place = null;
        for (Matcher lines = LINES.matcher(smap); lines.find(); ) {
            if (lines.group(2) != null) file = lines.group(2);
            int step = Math.max(1, numberOrOne(lines.group(5)));
            int offset = javaLine - Integer.parseInt(lines.group(4));
            if (offset < 0 || offset >= numberOrOne(lines.group(3)) * step) continue;
            Matcher path = Pattern.compile("(?m)^\\+ " + file + " .*\\n/?(.*)").matcher(smap);
            if (path.find()) place = "/" + path.group(1) + ":" + (Integer.parseInt(lines.group(1)) + offset / step);
        }
        return place;
    }

    private static int numberOrOne(String digits) {
        return digits == null ? 1 : Integer.parseInt(digits);
    }
}
