<%@ tag body-content="empty" trimDirectiveWhitespaces="true" %>
<%@ attribute name="cents" type="java.lang.Integer" required="true" %>
<%= String.format("%d.%02d", cents / 100, cents % 100) %>