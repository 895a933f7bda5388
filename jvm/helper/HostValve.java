package tcd.helper;

import jakarta.servlet.ServletException;
import java.io.IOException;
import java.util.function.Function;
import org.apache.catalina.Valve;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;

/** Shows each request of a Host to a function, and runs what that gives when the request has ended. */
public final class HostValve implements Valve {

    private final Function<Request, Runnable> before;
    private volatile Valve next;

    public HostValve(Function<Request, Runnable> before) {
        this.before = before;
    }

    @Override
    public void invoke(Request request, Response response) throws IOException, ServletException {
        Runnable after = before.apply(request);
        try {
            next.invoke(request, response);
        } finally {
            if (after != null) after.run();
        }
    }

    @Override
    public void backgroundProcess() {}

    @Override
    public Valve getNext() {
        return next;
    }

    @Override
    public void setNext(Valve valve) {
        next = valve;
    }

    @Override
    public boolean isAsyncSupported() {
        return true;
    }
}
