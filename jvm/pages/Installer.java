package tcd.pages;

import jakarta.servlet.ServletContext;
import java.io.BufferedInputStream;
import java.io.File;
import java.io.InputStream;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;
import org.apache.catalina.Globals;
import org.apache.catalina.WebResourceRoot;
import org.apache.jasper.JspCompilationContext;
import org.apache.jasper.Options;
import tcd.pages.Index.Unit;

/** Copies into Jasper's work folder each class that Jasper would have made the same. */
final class Installer {

    private static final String ARCHIVE = "/META-INF/tcd/pages.zip";

    final WorkFolder folder;
    private final ServletContext context;
    private final WebResourceRoot resources;
    private final Map<Options, Facts> facts = new HashMap<>();
    private final Map<Options, String> objections = new HashMap<>();
    private final Map<String, Long> times = new HashMap<>();
    private JspServlets servlets;
    private JspCompilationContext jasper;

    /** A reason to leave every page to the server. */
    static final class Obstacle extends Exception {

        private static final long serialVersionUID = 1L;

        Obstacle(String reason) {
            super(reason);
        }
    }

    @SuppressWarnings("removal")
    Installer(ServletContext context) throws Obstacle {
        if (System.getSecurityManager() != null) {
            throw new Obstacle("it has a SecurityManager");
        }
        if (context.getAttribute(Globals.RESOURCES_ATTR) == null) {
            throw new Obstacle("it is no Tomcat");
        }
        this.context = context;
        resources = (WebResourceRoot) context.getAttribute(Globals.RESOURCES_ATTR);
        File work = (File) context.getAttribute(ServletContext.TEMPDIR);
        if (!work.getName().equals(resources.getContext().getBaseName())) {
            throw new Obstacle("other applications may share the work folder " + work);
        }
        Hooks.workFolder = work;
        folder = new WorkFolder(work);
    }

    /** Installs the pages that read one of the files, or all if that is null. Says what was left to the server and why, or gives null. */
    String install(Set<String> files) throws Exception {
        if (files == null) folder.clear();
        long lifetime = resources.getCacheTtl();
        // Tomcat warns of each file that its cache has no room for, unless older ones have expired. A
        // millisecond still spares the repeated lookups of one file, which would triple the time of this check.
        resources.setCacheTtl(1);
        try {
            Index index = new Index(context.getResourceAsStream("/META-INF/tcd/pages.index"));
            if (files != null) index.pages.removeIf(page -> !page.readsAnyOf(files));
            servlets = new JspServlets(resources.getContext(), context);
            if (!servlets.haveCompiler()) {
                servlets.supplyCompiler(resources);
                // Here the classes of another release are the only ones that could serve.
                index.common.removeIf(fact -> fact[0].startsWith("release "));
            }
            jasper = new JspCompilationContext("/", servlets.any(), context, null, null);
            Map<Unit, String> left = choose(index);
            if (left.size() < index.pages.size()) {
                if (files == null) copy(index);
                else copySome(index);
            }
            if (left.isEmpty()) return null;
            Set<String> reasons = new LinkedHashSet<>(left.values());
            String reason = reasons.iterator().next() + (reasons.size() > 1 ? ", among other reasons" : "");
            return "the server compiles " + left.size() + " of " + index.pages.size() + " pages itself: " + reason;
        } finally {
            resources.setCacheTtl(lifetime);
        }
    }

    /** Gives a time to each unit that is to be copied, and a reason for each page that is not. */
    private Map<Unit, String> choose(Index index) throws Exception {
        Map<Unit, String> left = new LinkedHashMap<>();
        // A tag file has one class, made with the options of whichever page asks first.
        Set<Unit> contested = new HashSet<>();
        for (Unit page : index.pages) {
            for (Options options : servlets.serving(page.source)) {
                if (!objections.containsKey(options)) {
                    objections.put(options, differenceIn(index.common, options));
                }
                if (objections.get(options) != null) {
                    left.put(page, objections.get(options));
                    contested.addAll(page.tags);
                }
            }
        }
        for (Unit page : index.pages) {
            if (left.containsKey(page)) {
                continue;
            }
            String reason = page.tags.stream().anyMatch(contested::contains)
                ? page.source + " shares a tag file with a page that has other options"
                : differenceIn(page.facts, servlets.any());
            if (reason == null) {
                accept(page);
                page.tags.forEach(this::accept);
            } else {
                left.put(page, reason);
            }
        }
        return left;
    }

    private String differenceIn(List<String[]> built, Options options) throws Exception {
        Facts here = facts.computeIfAbsent(options, them -> new Facts(context, them));
        for (String[] fact : built) {
            if (fact[0].startsWith("file ")) {
                // The time first, so that an edit which comes in between is noticed.
                timeOf(fact[0].substring("file ".length()));
            }
            String value = here.valueOf(fact[0]);
            if (!value.equals(fact[1])) {
                return explain(fact[0].split(" ", 2), value, fact[1]);
            }
        }
        return null;
    }

    private static String explain(String[] fact, String here, String built) {
        switch (fact[0]) {
            case "release":
                return "it is Tomcat " + here + ", and they were compiled for " + built;
            case "option":
                String option = fact[1].replaceFirst("^(get|is)", "");
                return "Jasper's option " + option + " is " + here + " here, and was " + built + " in the build";
            case "properties":
                return "system properties set Jasper's options: " + here;
            case "config":
                return "the jsp-config for " + fact[1] + " is not that of the build";
            default:
                return "the " + fact[0] + " " + fact[1] + " is not that of the build";
        }
    }

    private void accept(Unit unit) {
        if (unit.time != null) {
            return;
        }
        // Only a tag file in a jar has such a path.
        boolean isInJar = unit.source.startsWith("/META-INF/");
        unit.time = Math.max(0, isInJar ? resources.getClassLoaderResource(unit.source).getLastModified() : timeOf(unit.source));
        Map<String, Long> dependants = new HashMap<>();
        for (String[] fact : unit.facts) {
            String path = fact[0].substring(fact[0].indexOf(' ') + 1);
            if (fact[0].startsWith("file ") && !fact[1].isEmpty() && !path.equals(unit.source)) {
                dependants.put(path, timeOf(path));
            }
        }
        Hooks.DEPENDANTS.put(unit.name.replace('/', '.'), dependants);
    }

    /** Jasper is asked, because its time for a file in a packed WAR differs between versions of Tomcat. */
    private long timeOf(String path) {
        return times.computeIfAbsent(path, jasper::getLastModified);
    }

    /** Files change only in an application that is unpacked, so the few classes can be read without inflating the rest. */
    private void copySome(Index index) throws Exception {
        try (ZipFile archive = new ZipFile(context.getRealPath(ARCHIVE))) {
            for (ZipEntry entry : Collections.list(archive.entries())) {
                Long time = index.ownerOf(entry.getName()).time;
                if (time != null) folder.write(entry.getName(), archive.getInputStream(entry), time);
            }
        }
    }

    private void copy(Index index) throws Exception {
        InputStream packed = new BufferedInputStream(context.getResourceAsStream(ARCHIVE), 1 << 16);
        try (ZipInputStream archive = new ZipInputStream(packed)) {
            for (ZipEntry entry; (entry = archive.getNextEntry()) != null; ) {
                Long time = index.ownerOf(entry.getName()).time;
                if (time != null) {
                    folder.write(entry.getName(), archive, time);
                }
            }
        }
    }
}
