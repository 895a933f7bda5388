<%@ page contentType="text/html; charset=UTF-8" session="false" trimDirectiveWhitespaces="true" %>
<%@ include file="jspf/header.jspf" %>
<p>That is not on the menu.</p>
