<?xml version="1.0" encoding="UTF-8"?>
<!-- The Manager's text API alone: not every installation has the Manager application, but all have its servlet. -->
<web-app version="4.0" metadata-complete="true">
  <servlet>
    <servlet-name>manager</servlet-name>
    <servlet-class>org.apache.catalina.manager.ManagerServlet</servlet-class>
  </servlet>
  <servlet-mapping>
    <servlet-name>manager</servlet-name>
    <url-pattern>/text/*</url-pattern>
  </servlet-mapping>
  <!-- Compiling one page at the start spares the user's first page the compiler's warm-up. -->
  <servlet>
    <servlet-name>warm-up</servlet-name>
    <jsp-file>/WEB-INF/warm-up.jsp</jsp-file>
    <load-on-startup>1</load-on-startup>
  </servlet>
  <security-constraint>
    <web-resource-collection><url-pattern>/*</url-pattern></web-resource-collection>
    <auth-constraint><role-name>manager-script</role-name></auth-constraint>
  </security-constraint>
  <login-config><auth-method>BASIC</auth-method></login-config>
  <security-role><role-name>manager-script</role-name></security-role>
</web-app>
