package tcd.witness;

import org.apache.catalina.Context;
import org.apache.catalina.Host;
import org.apache.catalina.LifecycleListener;
import org.apache.catalina.startup.HostConfig;

/** Keeps a Host with undeployOldVersions from removing the old version, by marking it as the Manager marks one that it works on. */
final class ServicedMark {

    private static final int ATTEMPTS = 20;

    private final HostConfig deployer;
    private final String name;

    private ServicedMark(HostConfig deployer, String name) {
        this.deployer = deployer;
        this.name = name;
    }

    static boolean isNeeded(Host host) {
        return host.getUndeployOldVersions() && host.getAutoDeploy();
    }

    /** Null where none is needed, or someone else has one. */
    static ServicedMark on(Context old) throws ReflectiveOperationException, InterruptedException {
        if (!isNeeded((Host) old.getParent())) return null;
        for (LifecycleListener listener : old.getParent().findLifecycleListeners()) {
            if (!(listener instanceof HostConfig)) continue;
            ServicedMark mark = new ServicedMark((HostConfig) listener, old.getName());
            // autoDeploy marks each application for a moment.
            for (int attempt = 0; attempt < ATTEMPTS; attempt++, Thread.sleep(10)) {
                if (mark.take()) return mark;
            }
        }
        return null;
    }

    private boolean take() throws ReflectiveOperationException {
        try {
            return (Boolean) HostConfig.class.getMethod("tryAddServiced", String.class).invoke(deployer, name);
        } catch (NoSuchMethodException earlyRelease) {
            HostConfig.class.getMethod("addServiced", String.class).invoke(deployer, name);
            return true;
        }
    }

    void release() {
        deployer.removeServiced(name);
    }
}
