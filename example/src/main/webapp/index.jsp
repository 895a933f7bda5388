<%@ page contentType="text/html; charset=UTF-8" session="false" trimDirectiveWhitespaces="true" import="shop.Product" %>
<%@ taglib prefix="shop" tagdir="/WEB-INF/tags" %>
<%@ include file="/WEB-INF/jspf/header.jspf" %>
<ul>
<% for (Product product : Product.ALL) { %>
  <li><%= product.getName() %>: <shop:price cents="<%= product.getCents() %>"/></li>
<% } %>
</ul>
