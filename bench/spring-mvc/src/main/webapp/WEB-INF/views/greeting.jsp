<%@ taglib prefix="c" uri="jakarta.tags.core" %>
<c:out value="${text}"/>
