import { readXml } from '../../src/webapp/descriptor.js'

/** A valid web.xml with most of what one can hold. Every servlet loads at the start, so that a broken one shows. */
export const FULL_WEB_XML = `<web-app xmlns="http://xmlns.jcp.org/xml/ns/javaee" version="4.0">
<display-name>shop</display-name>
<context-param><param-name>a</param-name><param-value>1</param-value></context-param>
<filter><filter-name>f</filter-name><filter-class>demo.Pass</filter-class><async-supported>true</async-supported><init-param><param-name>a</param-name><param-value>1</param-value></init-param></filter>
<filter-mapping><filter-name>f</filter-name><url-pattern>/f/*</url-pattern><dispatcher>REQUEST</dispatcher></filter-mapping>
<listener><listener-class>demo.Start</listener-class></listener>
<servlet><servlet-name>hi</servlet-name><servlet-class>demo.Hi</servlet-class><init-param><param-name>a</param-name><param-value>1</param-value></init-param><load-on-startup>1</load-on-startup><run-as><role-name>r</role-name></run-as><security-role-ref><role-name>q</role-name><role-link>r</role-link></security-role-ref><multipart-config><max-file-size>1</max-file-size></multipart-config></servlet>
<servlet-mapping><servlet-name>hi</servlet-name><url-pattern>/hi</url-pattern></servlet-mapping>
<session-config><session-timeout>5</session-timeout><cookie-config><name>S</name><http-only>true</http-only><max-age>5</max-age></cookie-config><tracking-mode>COOKIE</tracking-mode></session-config>
<mime-mapping><extension>a</extension><mime-type>text/a</mime-type></mime-mapping>
<welcome-file-list><welcome-file>index.html</welcome-file></welcome-file-list>
<error-page><error-code>404</error-code><location>/index.html</location></error-page>
<jsp-config><jsp-property-group><url-pattern>*.x</url-pattern><el-ignored>true</el-ignored></jsp-property-group></jsp-config>
<security-constraint><web-resource-collection><web-resource-name>w</web-resource-name><url-pattern>/w/*</url-pattern><http-method>GET</http-method></web-resource-collection><auth-constraint><role-name>r</role-name></auth-constraint><user-data-constraint><transport-guarantee>NONE</transport-guarantee></user-data-constraint></security-constraint>
<login-config><auth-method>FORM</auth-method><realm-name>x</realm-name><form-login-config><form-login-page>/index.html</form-login-page><form-error-page>/index.html</form-error-page></form-login-config></login-config>
<security-role><role-name>r</role-name></security-role>
<env-entry><env-entry-name>e</env-entry-name><env-entry-type>java.lang.String</env-entry-type><env-entry-value>v</env-entry-value></env-entry>
<resource-ref><res-ref-name>jdbc/x</res-ref-name><res-type>javax.sql.DataSource</res-type><res-auth>Container</res-auth></resource-ref>
<resource-env-ref><resource-env-ref-name>r</resource-env-ref-name><resource-env-ref-type>java.lang.String</resource-env-ref-type></resource-env-ref>
<locale-encoding-mapping-list><locale-encoding-mapping><locale>de</locale><encoding>UTF-8</encoding></locale-encoding-mapping></locale-encoding-mapping-list>
<request-character-encoding>UTF-8</request-character-encoding>
</web-app>`

/** The descriptor with each element in turn removed, doubled, misspelt, emptied, and given a senseless value. */
export function mutationsOf(text) {
  const visit = (element, path) =>
    element.children.flatMap((inner) => {
      const { name, start, end, children } = inner
      const original = text.slice(start, end)
      const changes = {
        removed: '',
        doubled: original + original,
        misspelt: `<${name}x/>`,
        emptied: `<${name}/>`,
        ...(children.length === 0 && { senseless: `<${name}>no sense</${name}>` }),
      }
      const own = Object.entries(changes).map(([how, replacement]) => ({
        what: `${path}${name} ${how}`,
        text: text.slice(0, start) + replacement + text.slice(end),
      }))
      return [...own, ...visit(inner, `${path}${name}/`)]
    })
  return visit(readXml('web.xml', Buffer.from(text)).root, '')
}
