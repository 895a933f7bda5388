<%@ attribute name="title" required="true" %>${title}<jsp:doBody/>
