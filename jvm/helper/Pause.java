package tcd.helper;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Request;

/** Has an application's requests wait for a moment, so that none meets a page whose class is not in place yet. */
final class Pause {

    private static final int LONGEST_WAIT_FOR_REQUESTS_MS = 500;
    private static final int LONGEST_PAUSE_SECONDS = 30;
    /** The connector opens a large file only after the request has left the Host. */
    private static final int SENDFILE_MS = 10;

    private final Context context;
    private final Runnable removeValve;
    private final AtomicInteger underWay = new AtomicInteger();
    private final Runnable leave = underWay::decrementAndGet;
    private volatile CountDownLatch resumed;

    /** The valve is there before the pause, to count the requests that are under way by then. */
    Pause(Job job, Context context) throws ReflectiveOperationException {
        this.context = context;
        removeValve = Valves.add(job, this::enter);
    }

    private Runnable enter(Request request) {
        if (request.getContext() != context) return null;
        underWay.incrementAndGet();
        CountDownLatch latch = resumed;
        if (latch == null) return leave;
        underWay.decrementAndGet();
        try {
            latch.await(LONGEST_PAUSE_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
        underWay.incrementAndGet();
        return leave;
    }

    /** A long download is not waited for: it has its file open, and ends with the old bytes. */
    void begin() throws InterruptedException {
        resumed = new CountDownLatch(1);
        for (int waited = 0; underWay.get() > 0 && waited < LONGEST_WAIT_FOR_REQUESTS_MS; waited += 2) Thread.sleep(2);
        Thread.sleep(SENDFILE_MS);
    }

    void end() {
        CountDownLatch latch = resumed;
        resumed = null;
        if (latch != null) latch.countDown();
    }

    void close() {
        end();
        removeValve.run();
    }
}
