/** What to use in place of each part of the web APIs that Tomcat 10.1 or 11 dropped, by `Class` or `Class.member`. */
const REPLACEMENTS: [RegExp, string][] = [
  [/\bencodeUrl$/, 'use encodeURL'],
  [/\bencodeRedirectUrl$/, 'use encodeRedirectURL'],
  [/\.isRequestedSessionIdFromUrl$/, 'use isRequestedSessionIdFromURL'],
  [/\.setStatus$/, 'use setStatus(int), or sendError(int, String)'],
  [/\.getRealPath$/, 'use getServletContext().getRealPath'],
  [/^HttpSession\.getValue$/, 'use getAttribute'],
  [/^HttpSession\.getValueNames$/, 'use getAttributeNames'],
  [/^HttpSession\.putValue$/, 'use setAttribute'],
  [/^HttpSession\.removeValue$/, 'use removeAttribute'],
  [/SessionContext/, 'remove the use, which found no session; an HttpSessionListener can keep track of them'],
  [/^ServletContext\.getServlet/, 'use getServletRegistrations'],
  [/^ServletContext\.log$/, 'use log(String, Throwable)'],
  [
    /^SingleThreadModel/,
    'remove the interface, and make the servlet safe for threads or synchronize its service method',
  ],
  [/^UnavailableException\.<init>$/, 'use UnavailableException(String) or UnavailableException(String, int)'],
  [/^UnavailableException\.getServlet$/, 'remove the call'],
  [/^HttpUtils/, "use the request's getRequestURL and getParameterMap"],
  [/\.isParmetersProvided$/, 'use isParametersProvided'],
  [/\.(getFeatureDescriptors|RESOLVABLE_AT_DESIGN_TIME|TYPE)$/, 'remove the use, which only served design tools'],
  [/^JspException\.getRootCause$/, 'use getCause'],
  [/\.EVAL_BODY_TAG$/, 'use EVAL_BODY_BUFFERED or EVAL_BODY_AGAIN'],
  [/\.getVariableResolver$|^VariableResolver/, 'use getELContext().getELResolver()'],
  [/\.getExpressionEvaluator$|^Expression(Evaluator)?$/, "use the JspApplicationContext's getExpressionFactory()"],
  [/^EL(Parse)?Exception$/, 'use jakarta.el.ELException'],
  [/^FunctionMapper$/, 'use jakarta.el.FunctionMapper'],
]

const API_TYPE = /^(Http)?Servlet(Request|Response|Context)(Wrapper)?$|^(HttpSession|JspException|(Jsp|Page)Context)$/
const GONE_TYPE = /^(SingleThreadModel|HttpUtils|HttpSessionContext|encodeUrl|encodeRedirectUrl)$/

export const replacementOf = (name: string): string | undefined => REPLACEMENTS.find(([gone]) => gone.test(name))?.[1]

/** Finds the replacement from a message of javac or ECJ, which names a missing method and its class, or a missing class. */
export function replacementIn(message: string): string | undefined {
  if (!/cannot find symbol|cannot be (applied|resolved)|undefined|not applicable|no suitable/.test(message))
    return undefined
  const words: string[] = message.match(/\w+/g) ?? []
  const types = words.filter((word) => API_TYPE.test(word))
  const members = types.flatMap((type) => words.map((word) => `${type}.${word}`))
  return [...members, ...words.filter((word) => GONE_TYPE.test(word))].map(replacementOf).find(Boolean)
}
