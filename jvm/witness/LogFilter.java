package tcd.witness;

import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.logging.Filter;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/**
 * Shows a logger's records to a handler. Unlike a handler, a filter stays when an application resets the logging. Those
 * of several class loaders form a chain, and reach each other's next link through the JDK's interfaces.
 */
final class LogFilter implements Filter, Supplier<Filter>, Consumer<Filter> {

    private final Logger logger;
    private final Handler handler;
    private volatile Filter next;

    LogFilter(Logger logger, Handler handler) {
        this.logger = logger;
        this.handler = handler;
        synchronized (logger) {
            next = logger.getFilter();
            logger.setFilter(this);
        }
    }

    @SuppressWarnings("unchecked")
    void remove() {
        synchronized (logger) {
            Filter link = logger.getFilter();
            if (link == this) logger.setFilter(next);
            for (; link != null && link.getClass().getName().equals(getClass().getName()); link = ((Supplier<Filter>) link).get()) {
                if (((Supplier<Filter>) link).get() == this) ((Consumer<Filter>) link).accept(next);
            }
        }
    }

    @Override
    public boolean isLoggable(LogRecord record) {
        handler.publish(record);
        Filter rest = next;
        return rest == null || rest.isLoggable(record);
    }

    @Override
    public Filter get() {
        return next;
    }

    @Override
    public void accept(Filter filter) {
        next = filter;
    }
}
