package tcd.helper;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.catalina.Container;
import org.apache.catalina.core.StandardContext;
import tcd.witness.Internals;

/** Request listeners that the helper lends to other contexts. Unlike a valve, a listener is not on the stack of the request. */
final class EventListeners {

    private final List<Runnable> removers = new ArrayList<>();

    synchronized void add(Container context, Object listener) throws IOException {
        // The public way to remove one empties the whole list for a moment, and a request would then miss its listeners.
        @SuppressWarnings("unchecked")
        List<Object> listeners = (List<Object>) Internals.field(StandardContext.class, "applicationEventListenersList", context);
        if (listeners == null) throw new IOException("this Tomcat keeps its listeners in another way");
        if (!listeners.contains(listener)) listeners.add(listener);
        removers.add(() -> listeners.remove(listener));
    }

    synchronized void removeAll() {
        removers.forEach(Runnable::run);
        removers.clear();
    }
}
