import { expect, test } from 'vitest'
import { errorPagesIn, includesIn, pageImportsIn } from '../../../src/webapp/jsp-source.js'

test('directives are read in both syntaxes, with any prefix and either quote', () => {
  const page = `<%@include file="it's.jspf"%> <j:directive.include\n file = 'b.jspf'/> <jsp:include page="c.jsp"/>
    <%@ page info="a > b" import="java.util.*, a.B" errorPage="oops.jsp" import='c.D' %> <%@ tag import="e.F" %>
    <a import="no" file="no">`
  expect(includesIn(page)).toEqual(["it's.jspf", 'b.jspf'])
  expect(pageImportsIn(page)).toEqual(['java.util.*', 'a.B', 'c.D', 'e.F'])
  expect(errorPagesIn(page)).toEqual(['oops.jsp'])
})
