package tcd.witness;

import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.MBeanServerFactory;
import javax.management.ObjectName;
import org.apache.coyote.Constants;

/**
 * What tcd asks of one start. It stands in the query of the Manager's request that is uploading this release, so the
 * WAR holds nothing of it, and no later start sees it.
 */
final class UploadQuery {

    private UploadQuery() {}

    /** Empty unless tcd is deploying the release `id` right now. */
    static Map<String, String> find(String id) throws JMException {
        MBeanServer server = MBeanServerFactory.findMBeanServer(null).get(0);
        Map<ObjectName, Object> threads = new HashMap<>();
        for (ObjectName request : server.queryNames(new ObjectName("*:type=RequestProcessor,*"), null)) {
            try {
                if (server.getAttribute(request, "stage").equals(Constants.STAGE_SERVICE)) {
                    threads.put(request, server.getAttribute(request, "workerThreadName"));
                }
            } catch (JMException ended) {
                // Processors come and go.
            }
        }
        // The start runs in the Manager's request, unless autoDeploy saw the WAR first.
        String own = Thread.currentThread().getName();
        if (threads.containsValue(own)) threads.values().retainAll(Collections.singleton(own));
        for (ObjectName request : threads.keySet()) {
            Map<String, String> query = new HashMap<>();
            for (String pair : String.valueOf(server.getAttribute(request, "currentQueryString")).split("&")) {
                query.put(pair.replaceFirst("=.*", ""), pair.replaceFirst("^[^=]*=", ""));
            }
            if (id.equals(query.get("tcd.id"))) return query;
        }
        return Collections.emptyMap();
    }
}
