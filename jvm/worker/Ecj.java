package tcd.worker;

import java.util.ArrayList;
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
import org.eclipse.jdt.internal.compiler.problem.DefaultProblemFactory;

/** Compiles generated Java with the target Tomcat's own ECJ, at the language level that its Jasper would use. */
final class Ecj {
    private static final ThreadLocal<DefaultProblemFactory> PROBLEMS = ThreadLocal.withInitial(() -> new DefaultProblemFactory(Locale.ENGLISH));

    static void compile(List<Unit> units, Options jasper, ClassLoader loader) {
        List<Source> sources = new ArrayList<>();
        for (Unit unit : units) {
            if (unit.source != null) {
                sources.add(new Source(unit));
            }
        }
        Types types = new Types(loader, jasper.getScratchDir(), units);
        new Compiler(types, DefaultErrorHandlingPolicies.proceedWithAllProblems(), optionsFor(jasper), Ecj::accept, PROBLEMS.get())
            .compile(sources.toArray(new ICompilationUnit[0]));
        // Some errors end the whole batch, or are laid at the wrong page's door.
        for (Source source : sources) {
            if (sources.size() > 1 && source.unit.classes.isEmpty()) {
                source.unit.forgetProblems();
                compile(Collections.singletonList(source.unit), jasper, loader);
            } else if (source.unit.classes.isEmpty() && !source.unit.hasProblems()) {
                source.unit.addJavaProblem(0, "the Java compiler gave up on this page");
            }
        }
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
        Map<String, String> settings = new HashMap<>();
        settings.put(CompilerOptions.OPTION_Source, level(jasper.getCompilerSourceVM()));
        settings.put(CompilerOptions.OPTION_TargetPlatform, level(jasper.getCompilerTargetVM()));
        settings.put(CompilerOptions.OPTION_Compliance, level(jasper.getCompilerTargetVM()));
        settings.put(CompilerOptions.OPTION_LineNumberAttribute, CompilerOptions.GENERATE);
        settings.put(CompilerOptions.OPTION_SourceFileAttribute, CompilerOptions.GENERATE);
        if (jasper.getClassDebugInfo()) {
            settings.put(CompilerOptions.OPTION_LocalVariableAttribute, CompilerOptions.GENERATE);
        }
        // Jasper shows no warnings, so none is worked out.
        new CompilerOptions().getMap().forEach((name, value) -> {
            if (CompilerOptions.WARNING.equals(value)) {
                settings.put(name, CompilerOptions.IGNORE);
            }
        });
        CompilerOptions options = new CompilerOptions(settings);
        options.parseLiteralExpressionsAsConstants = true;
        return options;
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
