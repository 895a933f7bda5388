package tcd.worker;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.jasper.Options;
import org.eclipse.jdt.core.compiler.CharOperation;
import org.eclipse.jdt.core.compiler.IProblem;
import org.eclipse.jdt.internal.compiler.ClassFile;
import org.eclipse.jdt.internal.compiler.CompilationResult;
import org.eclipse.jdt.internal.compiler.Compiler;
import org.eclipse.jdt.internal.compiler.DefaultErrorHandlingPolicies;
import org.eclipse.jdt.internal.compiler.env.ICompilationUnit;
import org.eclipse.jdt.internal.compiler.impl.CompilerOptions;
import org.eclipse.jdt.internal.compiler.lookup.LookupEnvironment;
import org.eclipse.jdt.internal.compiler.lookup.ModuleBinding;
import org.eclipse.jdt.internal.compiler.parser.Parser;
import org.eclipse.jdt.internal.compiler.problem.DefaultProblemFactory;
import org.eclipse.jdt.internal.compiler.problem.ProblemReporter;

/** Compiles generated Java with the target Tomcat's own ECJ, at the language level that its Jasper would use. */
final class Ecj {

    private static final Map<String, String> NO_WARNINGS = noWarnings();
    private static final ThreadLocal<DefaultProblemFactory> PROBLEMS = ThreadLocal.withInitial(() ->
        new DefaultProblemFactory(Locale.ENGLISH)
    );

    static void compile(List<Unit> units, Options jasper, Loader loader) {
        List<Unit> translated = new ArrayList<>(units);
        translated.removeIf(unit -> unit.source == null);
        Compiler quick = compilerFor(translated, jasper, loader);
        // ECJ then parses in one pass, rather than first without the methods' bodies.
        quick.parseThreshold = Integer.MAX_VALUE;
        quick.compile(
            translated
                .stream()
                .map(Source::new)
                .toArray(Source[]::new)
        );
        // Some errors end the whole batch or name the wrong page, so after a failure each page is compiled alone, as Jasper does.
        for (Unit unit : translated) {
            if (unit.classes.isEmpty()) {
                unit.forgetProblems();
                compilerFor(Collections.singletonList(unit), jasper, loader).compile(new Source[] { new Source(unit) });
            }
            if (unit.classes.isEmpty() && !unit.hasProblems()) {
                unit.addJavaProblem(0, "the Java compiler gave up on this page");
            }
        }
    }

    /** Reads the parser's tables and the messages, which the first page would otherwise wait for. */
    static void warmUp() {
        CompilerOptions options = new CompilerOptions(NO_WARNINGS);
        new Parser(new ProblemReporter(DefaultErrorHandlingPolicies.proceedWithAllProblems(), options, PROBLEMS.get()), true);
    }

    private static Compiler compilerFor(List<Unit> units, Options jasper, Loader loader) {
        Types types = new Types(loader, jasper.getScratchDir(), units);
        units.forEach(unit -> unit.lookedUp = types.found);
        return new Compiler(types, DefaultErrorHandlingPolicies.proceedWithAllProblems(), optionsFor(jasper), Ecj::accept, PROBLEMS.get());
    }

    private static void accept(CompilationResult result) {
        Unit unit = ((Source) result.getCompilationUnit()).unit;
        if (result.hasErrors()) {
            for (IProblem problem : result.getErrors()) {
                unit.addJavaProblem(problem.getSourceLineNumber(), problem.getMessage());
            }
            return;
        }
        for (ClassFile compiled : result.getClassFiles()) {
            unit.addClass(compiled);
        }
    }

    private static CompilerOptions optionsFor(Options jasper) {
        Map<String, String> settings = new HashMap<>(NO_WARNINGS);
        settings.put(CompilerOptions.OPTION_Source, level(jasper.getCompilerSourceVM()));
        settings.put(CompilerOptions.OPTION_TargetPlatform, level(jasper.getCompilerTargetVM()));
        settings.put(CompilerOptions.OPTION_Compliance, level(jasper.getCompilerTargetVM()));
        settings.put(CompilerOptions.OPTION_LineNumberAttribute, CompilerOptions.GENERATE);
        settings.put(CompilerOptions.OPTION_SourceFileAttribute, CompilerOptions.GENERATE);
        if (jasper.getClassDebugInfo()) {
            settings.put(CompilerOptions.OPTION_LocalVariableAttribute, CompilerOptions.GENERATE);
        }
        CompilerOptions options = new CompilerOptions(settings);
        options.parseLiteralExpressionsAsConstants = true;
        return options;
    }

    /** Jasper shows no warnings, so none is worked out. */
    private static Map<String, String> noWarnings() {
        Map<String, String> settings = new CompilerOptions().getMap();
        settings.values().retainAll(Arrays.asList(CompilerOptions.WARNING, CompilerOptions.INFO));
        settings.replaceAll((name, severity) -> CompilerOptions.IGNORE);
        return settings;
    }

    private static String level(String version) {
        return version.equals("8") ? "1.8" : version.equals("1.9") ? "9" : version;
    }

    private static final class Source implements ICompilationUnit {

        final Unit unit;
        private final char[][] name;

        Source(Unit unit) {
            this.unit = unit;
            name = CharOperation.splitOn('.', unit.className().toCharArray());
        }

        @Override
        public char[] getFileName() {
            return (unit.className().replace('.', '/') + ".java").toCharArray();
        }

        @Override
        public char[] getContents() {
            return unit.source;
        }

        @Override
        public char[] getMainTypeName() {
            return name[name.length - 1];
        }

        @Override
        public char[][] getPackageName() {
            return CharOperation.subarray(name, 0, name.length - 1);
        }

        @Override
        public ModuleBinding module(LookupEnvironment environment) {
            return environment.getModule(ModuleBinding.UNNAMED);
        }

        @Override
        public char[] getModuleName() {
            return ModuleBinding.UNNAMED;
        }
    }
}
