package tcd.witness;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.Host;
import org.apache.catalina.Wrapper;
import org.apache.catalina.connector.Request;
import org.apache.catalina.mapper.Mapper;
import org.apache.catalina.mapper.MappingData;
import org.apache.catalina.mapper.WrapperMappingInfo;
import org.apache.catalina.startup.FailedContext;
import org.apache.tomcat.util.buf.MessageBytes;

/** Leads visitors past a new version: the serving one is entered in Tomcat's routing table once more, just above it. */
final class MapperAlias {

    /** The lower version that visitors get now; null if there is none. */
    final Context serving;
    private final Context context;
    private final Host host;
    private final Mapper mapper;
    private final String alias;

    MapperAlias(Context context) throws IOException {
        this.context = context;
        host = (Host) context.getParent();
        mapper = Container.getService(context).getMapper();
        alias = context.getWebappVersion() + '\0';
        MappingData route = new MappingData();
        mapper.map(bytesOf(host.getName()), bytesOf(context.getPath() + "/"), null, route);
        Context found = route.context;
        boolean isLower =
            found != null &&
            found.getPath().equals(context.getPath()) &&
            found.getWebappVersion().compareTo(context.getWebappVersion()) < 0;
        serving = isLower ? found : null;
    }

    void begin() {
        List<WrapperMappingInfo> servlets = new ArrayList<>();
        for (Container child : serving.findChildren()) {
            for (String mapping : ((Wrapper) child).findMappings()) {
                boolean isJspWildcard = child.getName().equals("jsp") && mapping.endsWith("/*");
                servlets.add(
                    new WrapperMappingInfo(mapping, (Wrapper) child, isJspWildcard, serving.isResourceOnlyServlet(child.getName()))
                );
            }
        }
        mapper.addContextVersion(
            host.getName(),
            host,
            serving.getPath(),
            alias,
            serving,
            serving.findWelcomeFiles(),
            serving.getResources(),
            servlets
        );
    }

    void end() {
        // Given the serving context here, the Mapper would also forget how to forward and include within it.
        mapper.removeContextVersion(new FailedContext(), host.getName(), serving.getPath(), alias);
    }

    /** Routes one request to the new version all the same. */
    boolean admit(Request request) throws IOException {
        request.getMappingData().recycle();
        mapper.map(bytesOf(host.getName()), request.getCoyoteRequest().decodedURI(), context.getWebappVersion(), request.getMappingData());
        return request.getContext() == context;
    }

    private static MessageBytes bytesOf(String text) {
        MessageBytes bytes = MessageBytes.newInstance();
        bytes.setChars(text.toCharArray(), 0, text.length());
        return bytes;
    }
}
