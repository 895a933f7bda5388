package tcd.worker;

import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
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

/** A unit takes one page or tag file through Jasper, and notes the files that it read and the result. */
public final class Unit extends Compiler {

    private static final ThreadLocal<Unit> CURRENT = new ThreadLocal<>();

    final Map<String, byte[]> classes = new TreeMap<>();
    /** This is null unless the translation succeeded. */
    char[] source;
    /** ECJ looked these classes of the application up for the unit's batch. */
    Map<String, Type> lookedUp = Collections.emptyMap();
    private final Set<String> loaded = new HashSet<>();
    /** The class depends on these facts, which Facts names. */
    private final Set<String> facts = new TreeSet<>();
    private final Set<String> inherited = new HashSet<>();
    private final List<String> problems = new ArrayList<>();
    private Map<String, SmapStratum> lineMaps;
    private boolean readsDependants;
    /** This is null for a tag file, whose Java Jasper writes to disk. */
    private StringWriter generated;

    static void note(String fact) {
        Unit unit = CURRENT.get();
        if (unit != null) {
            unit.facts.add(fact);
        }
    }

    static void noteLoaded(String type) {
        Unit unit = CURRENT.get();
        if (unit != null) {
            unit.loaded.add(type);
        }
    }

    /** This uses reflection, because PageInfo is public only in recent versions of Tomcat. */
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
            sink.set(writer, new PrintWriter((generated = new StringWriter(1 << 15))));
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
        Ecj.compile(Collections.singletonList(this), options, Jasper.of(options).loader);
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
        note("config " + ctxt.getJspFile());
        try {
            lineMaps = super.generateJava();
        } finally {
            CURRENT.set(outer);
        }
        File file = new File(ctxt.getServletJavaFileName());
        String text = generated == null ? new String(Files.readAllBytes(file.toPath()), options.getJavaEncoding()) : generated.toString();
        generated = null;
        readsDependants = Portable.readsDependants(text);
        source = Portable.sourceOf(text, ctxt.getServletJavaFileName(), className()).toCharArray();
        return lineMaps;
    }

    String className() {
        return ctxt.getFQCN();
    }

    void addClass(ClassFile compiled) {
        String name = new String(compiled.fileName());
        SmapStratum lineMap = lineMaps == null ? null : lineMaps.get(name.replace('/', '.').replace(className() + '$', className() + '.'));
        String map = lineMap == null ? null : Portable.lineMapOf(lineMap.getSmapString());
        classes.put(name + ".class", map == null ? compiled.getBytes() : LineMap.addTo(compiled, map));
        // Jasper reads the map in a class as Latin-1, and one beside it as UTF-8.
        if (map != null && map.chars().anyMatch(letter -> letter > 127)) {
            classes.put(name + ".smap", map.substring("SMAP\n".length()).getBytes(StandardCharsets.UTF_8));
        }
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
            problems.add(Message.record("problem", file, place.getJspBeginLineNumber(), message, ""));
        } catch (JasperException e) {
            throw new IllegalStateException(e);
        }
    }

    private String describe(Throwable failure) {
        Throwable cause = failure;
        while (cause.getCause() != null) {
            cause = cause.getCause();
        }
        return Message.record(
            "problem",
            ctxt.getJspFile(),
            -1,
            failure instanceof JasperException ? failure.getMessage() : failure,
            cause == failure ? "" : cause
        );
    }

    void report() {
        StringBuilder records = new StringBuilder();
        problems.forEach(records::append);
        if (readsDependants) {
            records.append(Message.record("for-server"));
        }
        Jasper jasper = Jasper.of(options);
        Unit outer = CURRENT.get();
        CURRENT.remove();
        // Jasper reads some of these once, for whichever page comes first.
        facts.removeAll(jasper.commonFacts.keySet());
        facts.forEach(fact -> records.append(Message.record("fact", fact, jasper.valueOf(fact))));
        CURRENT.set(outer);
        Set<String> dependencies = new Dependencies(jasper.loader).ofUnit(source == null ? new char[0] : source, loaded, lookedUp);
        dependencies.addAll(inherited);
        records.append(Message.record("unit-dependencies", String.join("\n", dependencies)));
        if (jasper.isMain) {
            classes.forEach((name, bytes) -> records.append(Message.record("class", name, bytes)));
        } else if (ctxt.isTagFile()) {
            // The page's verdict depends on what its tag files read, and their classes are of no use.
            if (outer != null) {
                outer.facts.addAll(facts);
                outer.inherited.addAll(dependencies);
            }
            return;
        }
        Message.send(records.append(Message.record(ctxt.isTagFile() ? "tag" : "page", ctxt.getJspFile(), className())));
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
