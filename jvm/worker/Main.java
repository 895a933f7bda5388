package tcd.worker;

import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Compiles the Java sources and the pages of one job, side by side. What needs compiling is decided in TypeScript. */
public final class Main {
    public static void main(String[] arguments) throws Exception {
        // Whatever goes wrong on any thread is no fault of a page, and must not be taken for a result.
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace();
            Runtime.getRuntime().halt(1);
        });
        Wire job = new Wire();
        CompletableFuture<Void> sourcesCompiled = new CompletableFuture<>();
        new Thread(null, () -> {
            if (!job.values("source").isEmpty()) {
                Sources.compile(job);
            }
            sourcesCompiled.complete(null);
        }, "javac", Pages.STACK_SIZE).start();
        if (!job.values("page").isEmpty()) {
            new Pages(job, applicationLoader(job, sourcesCompiled)).compile();
        }
        sourcesCompiled.join();
        Wire.send(Wire.record("done"));
        System.exit(0);
    }

    /** Waits for javac only when an application class is first needed, so that Jasper can warm up meanwhile. */
    private static ClassLoader applicationLoader(Wire job, CompletableFuture<Void> sourcesCompiled) throws Exception {
        List<URL> urls = new ArrayList<>();
        for (String entry : job.values("classpath")) {
            urls.add(new File(entry).toURI().toURL());
        }
        return new URLClassLoader(urls.toArray(new URL[0]), Main.class.getClassLoader()) {
            @Override
            protected Class<?> findClass(String name) throws ClassNotFoundException {
                sourcesCompiled.join();
                return super.findClass(name);
            }

            @Override
            public URL findResource(String name) {
                sourcesCompiled.join();
                return super.findResource(name);
            }
        };
    }
}
