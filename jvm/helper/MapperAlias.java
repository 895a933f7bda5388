package tcd.helper;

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

/** Leads visitors past a new version: the serving one is entered in Tomcat's Mapper once more, just above it. */
final class MapperAlias {

    /** The lower version that visitors get now, or null if there is none. */
    final Context serving;
    private final Application next;
    private final Host host;
    private final Mapper mapper;
    private final String alias;

    MapperAlias(Application next) throws IOException {
        this.next = next;
        host = next.host;
        mapper = Container.getService(host).getMapper();
        alias = next.version + '\0';
        MappingData route = new MappingData();
        mapper.map(bytesOf(host.getName()), bytesOf(next.path + "/"), null, route);
        Context found = route.context;
        boolean isLower = found != null && found.getPath().equals(next.path) && found.getWebappVersion().compareTo(next.version) < 0;
        serving = isLower ? found : null;
    }

    /** It is called again after a reload, which gives the serving version new servlets. */
    void add() {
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
            next.path,
            alias,
            serving,
            serving.findWelcomeFiles(),
            serving.getResources(),
            servlets
        );
    }

    /** Requests wait during a reload, as they do for the version under its own name. */
    void pause() {
        mapper.pauseContextVersion(serving, host.getName(), next.path, alias);
    }

    void remove() {
        // Given the serving context here, the Mapper would also forget how to forward and include within it.
        mapper.removeContextVersion(new FailedContext(), host.getName(), next.path, alias);
    }

    /** Routes one request to the new version all the same. */
    void admit(Request request) throws IOException {
        request.getMappingData().recycle();
        mapper.map(bytesOf(host.getName()), request.getCoyoteRequest().decodedURI(), next.version, request.getMappingData());
    }

    private static MessageBytes bytesOf(String text) {
        MessageBytes bytes = MessageBytes.newInstance();
        bytes.setChars(text.toCharArray(), 0, text.length());
        return bytes;
    }
}
