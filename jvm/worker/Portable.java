package tcd.worker;

import java.util.regex.Pattern;

/** Makes what Jasper generates fit for another machine's work folder. No line moves, so the line maps hold. */
final class Portable {

    private static final String REPORT = "_jspx_page_context.handlePageException(t);";
    private static final Pattern DEPENDANTS = Pattern.compile("_jspx_dependants|getDependants|JspSourceDependent");
    /** Jasper mentions them in the interface, the field, its getter and that getter's one statement. */
    private static final int JASPERS_OWN_MENTIONS = 4;

    /** Tells whether the page's own code reads the addresses and times of its includes, which only the server knows. */
    static boolean readsDependants(String generated) {
        return DEPENDANTS.split(generated, -1).length - 1 > JASPERS_OWN_MENTIONS;
    }

    static String sourceOf(String generated, String javaFile, String className) {
        return generated
            // Jasper makes the ids of tags from the generated file's absolute path.
            .replace(idPrefix(javaFile), idPrefix(className))
            // A class that outlives tcd's WAR, after a crash, names a dependant that makes it out of date.
            .replace(
                "\n    return _jspx_dependants;",
                "\n    try { return tcd.pages.Hooks.dependantsOf(getClass()); }" +
                    " catch (java.lang.LinkageError absent) { return java.util.Collections.singletonMap(\"/\", java.lang.Long.valueOf(-2L)); }"
            )
            .replace(
                "if (_jspx_page_context != null) " + REPORT,
                "if (_jspx_page_context != null) try { " +
                    REPORT +
                    " }" +
                    " catch (java.lang.Exception _jspx_unhandled) { tcd.pages.Hooks.beforeReport(getClass()); throw _jspx_unhandled; }"
            );
    }

    /** Jasper leaves the first slash out of a map's paths, and then finds no page to quote by them. */
    static String lineMapOf(String map) {
        StringBuilder rooted = new StringBuilder(map);
        for (int file = 0; (file = rooted.indexOf("\n+ ", file)) >= 0; ) {
            rooted.insert((file = rooted.indexOf("\n", file + 1) + 1), '/');
        }
        return rooted.toString();
    }

    private static String idPrefix(String name) {
        return "\"jsp_" + Math.abs((long) name.hashCode()) + "_";
    }
}
