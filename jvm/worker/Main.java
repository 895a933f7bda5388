package tcd.worker;

import java.util.concurrent.CompletableFuture;

/**
 * Compiles the Java sources and the pages of one job, side by side. What needs compiling is decided in TypeScript,
 * which names more pages once it has seen what javac made.
 */
public final class Main {

    public static void main(String[] arguments) throws Exception {
        // Whatever goes wrong on any thread is no fault of a page, and must not be taken for a result.
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace();
            Runtime.getRuntime().halt(1);
        });
        Message.listen();
        Message job = Message.next();
        ClassPath classPath = new ClassPath(job);
        CompletableFuture<Void> sourcesCompiled = new CompletableFuture<>();
        new Thread(
            null,
            () -> {
                if (!job.values("source").isEmpty()) {
                    Sources.compile(job, classPath);
                }
                Message.send(Message.record("sources"));
                sourcesCompiled.complete(null);
            },
            "javac",
            Pages.STACK_SIZE
        ).start();

        Loader loader = new Loader(classPath, sourcesCompiled);
        Pages pages = compile(job, null, loader);
        pages = compile(Message.next(), pages, loader);
        sourcesCompiled.join();
        if (pages != null) {
            Message.send(Message.record("dependencies", String.join("\n", new Dependencies(loader).ofJob())));
        }
        Message.send(Message.record("done"));
        Message.flush();
        System.exit(0);
    }

    /** The first part that has pages also describes the application. */
    private static Pages compile(Message part, Pages started, Loader loader) throws Exception {
        if (part.records("page").isEmpty()) {
            return started;
        }
        Pages pages = started == null ? new Pages(part, loader) : started;
        pages.compile(part.records("page"));
        return pages;
    }
}
