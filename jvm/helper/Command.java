package tcd.helper;

/** What one helper does. */
interface Command {
    void run(Job job) throws Exception;

    /** Runs when the helper is undeployed, also after `run` has failed. */
    default void close() throws Exception {}
}
