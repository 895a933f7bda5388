<%-- Compiled once for each toolchain, so that the JVM can archive the classes that a build loads. --%>
<%@ page contentType="text/html; charset=UTF-8" import="java.util.*,training.Sum" %>
<%@ taglib prefix="t" tagdir="/WEB-INF/tags" %>
<%@ taglib prefix="f" uri="urn:training" %>
<%@ include file="/WEB-INF/part.jspf" %>
<jsp:useBean id="list" class="java.util.ArrayList"/>
<%! private int twice(int n) { return n * 2; } %>
<% List<String> names = new ArrayList<>(); int total = 0; for (String name : names) total += Sum.of(name.length()); %>
<t:box title="a ${1 + 1}">${f:abs(-1) > 0 ? param.q : 'none'}</t:box>
<jsp:include page="document.jspx"/>
<%= twice(total) + " items" %>
