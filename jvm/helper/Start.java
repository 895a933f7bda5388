package tcd.helper;

import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.MBeanServerDelegate;
import javax.management.MBeanServerFactory;
import javax.management.Notification;
import javax.management.NotificationListener;
import tcd.witness.StartLog;

/** Listens to the log for the length of the Manager's request that starts an application. */
final class Start implements NotificationListener {

    private final MBeanServer server = MBeanServerFactory.findMBeanServer(null).get(0);
    private final StartLog log;

    Start(Job job, Application application) throws JMException {
        job.report.clearList();
        log = new StartLog(job.host, application.name, job.report, () -> {});
        // No event of the Host comes before a new context starts on every Tomcat, but its parts register as they start.
        server.addNotificationListener(MBeanServerDelegate.DELEGATE_NAME, this, null, null);
        log.listen();
    }

    @Override
    public void handleNotification(Notification notification, Object handback) {
        try {
            log.followContext();
        } catch (RuntimeException | LinkageError surprise) {
            // The server's log has the cause.
        }
    }

    void end() {
        log.stopListening();
        try {
            server.removeNotificationListener(MBeanServerDelegate.DELEGATE_NAME, this);
        } catch (JMException removedAlready) {
            // There is nothing to remove.
        }
    }
}
