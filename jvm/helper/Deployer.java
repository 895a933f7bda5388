package tcd.helper;

import java.io.IOException;
import java.util.Map;
import org.apache.catalina.Host;
import org.apache.catalina.LifecycleListener;
import org.apache.catalina.startup.HostConfig;
import tcd.witness.Internals;

/** The Host's deployer. It and the Manager leave an application alone while that is marked as being serviced. */
final class Deployer {

    private static final int ATTEMPTS = 50;

    private final HostConfig config;

    Deployer(Host host) throws IOException {
        for (LifecycleListener listener : host.findLifecycleListeners()) {
            if (!(listener instanceof HostConfig)) continue;
            config = (HostConfig) listener;
            return;
        }
        throw new IOException("the Host has no HostConfig");
    }

    /** Gives false if someone else has marked it. autoDeploy marks each application for a moment. */
    boolean markServiced(String name) throws ReflectiveOperationException, InterruptedException {
        for (int attempt = 0; attempt < ATTEMPTS; attempt++, Thread.sleep(10)) {
            if (tryAddServiced(name)) return true;
        }
        return false;
    }

    /** A scan may keep its mark while it waits for this lock, so that time must not count as attempts. */
    private boolean tryAddServiced(String name) throws ReflectiveOperationException {
        synchronized (config) {
            try {
                return (Boolean) HostConfig.class.getMethod("tryAddServiced", String.class).invoke(config, name);
            } catch (NoSuchMethodException earlyTomcat) {
                if ((Boolean) HostConfig.class.getMethod("isServiced", String.class).invoke(config, name)) return false;
                HostConfig.class.getMethod("addServiced", String.class).invoke(config, name);
                return true;
            }
        }
    }

    void unmark(String name) {
        config.removeServiced(name);
    }

    /** Stops an application that is marked, and takes it off the Host. Its files stay. */
    void unmanage(Application application) {
        if (application.context() == null || !config.isDeployed(application.name)) return;
        stopWatching(application.name);
        config.unmanageApp(application.name);
    }

    /**
     * Call this as an application leaves the Host. A scan of autoDeploy that began earlier still holds the times of its
     * files. It would take the next release for a change, and undeploy that.
     */
    void stopWatching(String name) {
        Object deployed = Internals.field(HostConfig.class, "deployed", config);
        Object application = deployed instanceof Map ? ((Map<?, ?>) deployed).get(name) : null;
        if (application == null) return;
        for (String kind : new String[] { "redeployResources", "reloadResources" }) {
            Object times = Internals.field(application.getClass(), kind, application);
            if (times instanceof Map) ((Map<?, ?>) times).clear();
        }
    }

    /** Deploys what has changed, as a Manager has it done after an upload. */
    void check(String name) {
        config.check(name);
    }
}
