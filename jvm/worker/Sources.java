package tcd.worker;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.ForwardingJavaFileObject;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;

/** Compiles the application's Java sources with the JDK's javac. */
final class Sources {

    static void compile(Message job, ClassPath classPath) {
        JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
        DiagnosticCollector<JavaFileObject> diagnostics = new DiagnosticCollector<>();
        try (
            StandardJavaFileManager files = javac.getStandardFileManager(diagnostics, Locale.ROOT, Charset.forName(job.value("encoding")))
        ) {
            files.setLocation(StandardLocation.CLASS_PATH, classPath.all);
            files.setLocation(StandardLocation.ANNOTATION_PROCESSOR_PATH, filesOf(job.values("processor")));
            files.setLocation(StandardLocation.SOURCE_PATH, Collections.emptyList());
            files.setLocation(StandardLocation.CLASS_OUTPUT, filesOf(job.values("output")));
            files.setLocation(StandardLocation.SOURCE_OUTPUT, filesOf(job.values("scratch")));
            List<JavaFileObject> sources = new ArrayList<>();
            for (JavaFileObject source : files.getJavaFileObjectsFromStrings(job.values("source"))) {
                sources.add(withoutByteOrderMark(source));
            }
            // A processor may ask the file manager for anything.
            JavaFileManager manager = job.values("processor").isEmpty() ? byPackage(files, classPath) : files;
            javac.getTask(null, manager, diagnostics, job.values("javac"), null, sources).call();
        } catch (IllegalArgumentException refused) {
            Message.send(Message.record("refused", refused.getClass().getSimpleName(), refused.getMessage()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        for (Diagnostic<? extends JavaFileObject> found : diagnostics.getDiagnostics()) {
            String file = found.getSource() == null ? "" : found.getSource().getName();
            Message.send(
                Message.record("diagnostic", found.getKind(), found.getCode(), file, found.getLineNumber(), found.getMessage(Locale.ROOT))
            );
        }
    }

    /** javac would open every jar, and index all its folders, to list one package. */
    private static JavaFileManager byPackage(StandardJavaFileManager files, ClassPath classPath) throws IOException {
        files.setLocation(StandardLocation.CLASS_PATH, classPath.forPackage("in no jar"));
        return new ForwardingJavaFileManager<JavaFileManager>(files) {
            @Override
            public Iterable<JavaFileObject> list(Location location, String name, Set<JavaFileObject.Kind> kinds, boolean recurse)
                throws IOException {
                if (location != StandardLocation.CLASS_PATH) {
                    return super.list(location, name, kinds, recurse);
                }
                Location part = StandardLocation.locationFor("part");
                files.setLocation(part, classPath.forPackage(name));
                return super.list(part, name, kinds, recurse);
            }
        };
    }

    /** Eclipse compiles a source that starts with one, and javac does not. */
    private static JavaFileObject withoutByteOrderMark(JavaFileObject source) throws IOException {
        try (InputStream input = source.openInputStream()) {
            if (input.read() != 0xef) {
                return source;
            }
        }
        return new ForwardingJavaFileObject<JavaFileObject>(source) {
            @Override
            public CharSequence getCharContent(boolean ignoreEncodingErrors) throws IOException {
                return super.getCharContent(ignoreEncodingErrors).toString().replaceFirst("^\ufeff", " ");
            }
        };
    }

    private static List<File> filesOf(List<String> paths) {
        List<File> files = new ArrayList<>();
        paths.forEach(path -> files.add(new File(path)));
        return files;
    }
}
