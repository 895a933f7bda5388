package tcd.helper;

import java.io.IOException;

/** Removes the kept releases of an application that was undeployed. */
final class Forget implements Command {

    @Override
    public void run(Job job) throws IOException {
        new Store(job).prune(0);
    }
}
