package tcd.worker;

import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.jasper.JasperException;
import org.apache.jasper.compiler.Compiler;
import org.apache.jasper.compiler.ErrorDispatcher;
import org.apache.jasper.compiler.JavacErrorDetail;
import org.apache.jasper.compiler.ServletWriter;
import org.apache.jasper.compiler.SmapStratum;
import org.eclipse.jdt.internal.compiler.ClassFile;

/** One page or tag file on its way through Jasper, with the files that it read and what came of it. */
public final class Unit extends Compiler {
    private static final ThreadLocal<Unit> CURRENT = new ThreadLocal<>();

    final Map<String, byte[]> classes = new TreeMap<>();
    /** Null unless the translation succeeded. */
    char[] source;
    private final Set<String> reads = new TreeSet<>();
    private final List<String> problems = new ArrayList<>();
    private Map<String, SmapStratum> lineMaps;
    /** Null for a tag file, whose Java Jasper writes to disk. */
    private StringWriter generated;

    static void noteRead(String path) {
        Unit unit = CURRENT.get();
        if (unit != null) {
            unit.reads.add(path);
        }
    }

    /** By reflection, because PageInfo is public only in recent releases. */
    static void forgetDependants() throws ReflectiveOperationException {
        Object pageInfo = CURRENT.get().getPageInfo();
        Method dependants = pageInfo.getClass().getMethod("getDependants");
        dependants.setAccessible(true);
        ((Map<?, ?>) dependants.invoke(pageInfo)).clear();
    }

    /** Jasper would encode the Java into a file, a few characters at a time, only for it to be read back. */
    void keepInMemory(ServletWriter writer) {
        try {
            Field sink = ServletWriter.class.getDeclaredField("writer");
            sink.setAccessible(true);
            ((PrintWriter) sink.get(writer)).close();
            sink.set(writer, new PrintWriter(generated = new StringWriter(1 << 15)));
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Pages are only translated here, and then compiled in batches. */
    void translate() {
        errDispatcher = new ErrorDispatcher(false);
        try {
            generateJava();
            new File(ctxt.getServletJavaFileName()).delete();
        } catch (TagFailure failure) {
            problems.addAll(failure.problems);
        } catch (Exception | LinkageError | StackOverflowError failure) {
            problems.add(describe(failure));
        }
    }

    /** Jasper calls this for a tag file, whose class it needs before it can go on with the page. */
    @Override
    public void compile() throws Exception {
        problems.clear();
        classes.clear();
        try {
            super.compile();
        } catch (TagFailure failure) {
            throw failure;
        } catch (Exception | LinkageError failure) {
            throw new TagFailure(Collections.singletonList(describe(failure)));
        }
    }

    @Override
    protected void generateClass(Map<String, SmapStratum> smaps) throws JasperException, IOException {
        Ecj.compile(Collections.singletonList(this), options, ctxt.getClassLoader());
        if (!problems.isEmpty()) {
            throw new TagFailure(new ArrayList<>(problems));
        }
        // Jasper loads a tag's class from its folder.
        for (Map.Entry<String, byte[]> compiled : classes.entrySet()) {
            Files.write(new File(options.getScratchDir(), compiled.getKey()).toPath(), compiled.getValue());
        }
        if (!ctxt.isPrototypeMode()) {
            report();
        }
    }

    @Override
    public boolean isOutDated(boolean checkClass) {
        return true;
    }

    @Override
    protected Map<String, SmapStratum> generateJava() throws Exception {
        Unit outer = CURRENT.get();
        CURRENT.set(this);
        try {
            lineMaps = super.generateJava();
        } finally {
            CURRENT.set(outer);
        }
        File file = new File(ctxt.getServletJavaFileName());
        String text = generated == null ? new String(Files.readAllBytes(file.toPath()), options.getJavaEncoding()) : generated.toString();
        generated = null;
        // Jasper makes the ids of tags from the generated file's absolute path.
        source = text.replace(idPrefix(ctxt.getServletJavaFileName()), idPrefix(className())).toCharArray();
        return lineMaps;
    }

    private static String idPrefix(String name) {
        return "\"jsp_" + Math.abs((long) name.hashCode()) + "_";
    }

    String className() {
        return ctxt.getFQCN();
    }

    void addClass(ClassFile compiled) {
        String name = new String(compiled.fileName());
        SmapStratum lineMap = lineMaps == null ? null : lineMaps.get(name.replace('/', '.').replace(className() + '$', className() + '.'));
        classes.put(name + ".class", lineMap == null ? compiled.getBytes() : LineMap.addTo(compiled, lineMap.getSmapString()));
    }

    boolean hasProblems() {
        return !problems.isEmpty();
    }

    void forgetProblems() {
        problems.clear();
    }

    void addJavaProblem(int javaLine, String message) {
        try {
            JavacErrorDetail place = ErrorDispatcher.createJavacError(className(), pageNodes, new StringBuilder(), javaLine);
            String file = place.getJspFileName() == null ? ctxt.getJspFile() : place.getJspFileName();
            problems.add(Wire.record("problem", file, place.getJspBeginLineNumber(), message, ""));
        } catch (JasperException e) {
            throw new IllegalStateException(e);
        }
    }

    private String describe(Throwable failure) {
        Throwable cause = failure;
        while (cause.getCause() != null) {
            cause = cause.getCause();
        }
        return Wire.record("problem", ctxt.getJspFile(), -1, failure instanceof JasperException ? failure.getMessage() : failure, cause == failure ? "" : cause);
    }

    void report() {
        StringBuilder records = new StringBuilder();
        problems.forEach(records::append);
        reads.forEach(path -> records.append(Wire.record("read", path)));
        classes.forEach((name, bytes) -> records.append(Wire.record("class", name, bytes)));
        Wire.send(records.append(ctxt.isTagFile() ? Wire.record("tag", className()) : Wire.record("page", ctxt.getJspFile())));
    }

    /** Carries a tag file's problems out through Jasper to the page that uses the tag. */
    private static final class TagFailure extends JasperException {
        private static final long serialVersionUID = 1L;
        final transient List<String> problems;

        TagFailure(List<String> problems) {
            super("a tag file does not compile");
            this.problems = problems;
        }
    }
}
