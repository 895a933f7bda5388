package tcd.worker;

import jakarta.servlet.jsp.JspFactory;
import java.io.File;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.jasper.runtime.JspFactoryImpl;

/** Sets Jasper up as a server would, and puts pages through it on several threads. */
final class Pages {

    static final long STACK_SIZE = 32 << 20;
    /** A batch shares the cost of reading the types that every page needs; a larger one keeps the collector busy. */
    private static final int BATCH_SIZE = 8;

    private final Message job;
    private final Loader loader;
    private final Application application;
    private final Jasper main;
    private final Map<Map<String, String>, Jasper> others = new HashMap<>();

    Pages(Message job, Loader loader) throws Exception {
        this.job = job;
        this.loader = loader;
        new Thread(Ecj::warmUp).start();
        Thread.currentThread().setContextClassLoader(null);
        JspFactory.setDefaultFactory(new JspFactoryImpl());
        application = new Application(job, loader);
        Taglibs.addTo(application.context, job);
        main = new Jasper(application, job.pairs("option"), new File(job.value("generated"), "main"), true);
        main.commonFacts.forEach((fact, value) -> Message.send(Message.record("common", fact, value)));
    }

    /** Each page is its path. One that another servlet serves has that servlet's name, and its options' names and values. */
    void compile(List<String[]> pages) throws InterruptedException {
        Map<Jasper, Queue<String>> queues = new HashMap<>();
        for (String[] page : pages) {
            queues.computeIfAbsent(jasperFor(page), jasper -> new ConcurrentLinkedQueue<>()).add(page[0]);
        }
        List<Thread> threads = new ArrayList<>();
        for (int i = Math.min(Runtime.getRuntime().availableProcessors(), pages.size() / 4 + 1); i > 0; i--) {
            threads.add(new Thread(null, () -> queues.forEach(this::work), "pages", STACK_SIZE));
        }
        threads.forEach(Thread::start);
        for (Thread thread : threads) {
            thread.join();
        }
    }

    private Jasper jasperFor(String[] page) {
        if (page.length == 1) {
            return main;
        }
        Map<String, String> parameters = new HashMap<>();
        for (int i = 2; i < page.length; i += 2) {
            parameters.put(page[i], page[i + 1]);
        }
        Jasper own = others.computeIfAbsent(Collections.unmodifiableMap(parameters), them ->
            new Jasper(application, new HashMap<>(them), new File(job.value("generated"), "other" + others.size()), false)
        );
        return own.commonFacts.equals(main.commonFacts) ? main : own;
    }

    private void work(Jasper jasper, Queue<String> waiting) {
        while (!waiting.isEmpty()) {
            List<Unit> batch = new ArrayList<>();
            for (String page; batch.size() < BATCH_SIZE && (page = waiting.poll()) != null; ) {
                batch.add(jasper.unitOf(page));
                batch.get(batch.size() - 1).translate();
            }
            Ecj.compile(batch, jasper.options, loader);
            batch.forEach(Unit::report);
            jasper.runtime.getSmaps().clear();
        }
    }
}
