import { type Failure, rootCauseOf } from '../manager/exceptions.js'
import { shownAddress } from './addresses.js'
import type { Answer } from './visit.js'

/** Why one try of a health check failed, and what to do about it. */
export interface HealthProblem {
  message: string
  hint: string
  cause?: Failure[]
}

const SEE_LOG = "see the application's log"
const WAIT_LONGER = `${SEE_LOG}; if it only needs longer, raise health.timeout`

export const noAnswer = (message = 'no answer'): HealthProblem => ({ message, hint: WAIT_LONGER })

/** What the helper saw of the last request. */
export interface Seen {
  isLoginForm: boolean
  /** What was handed to an error page. */
  failures: Failure[]
  logged: Failure[]
}

export const isLoginForm = ({ status, hasLoginForm = false }: Answer, seen?: Seen): boolean =>
  status < 300 && (seen ? seen.isLoginForm : hasLoginForm)

export const NAME_A_PUBLIC_PAGE = 'name a page that no security-constraint covers'

/** Gives undefined for an answer that does not fail. */
export function problemWith(answer: Answer, seen?: Seen): HealthProblem | undefined {
  const { status, location, url } = answer
  // Spring makes an exception of every page that is not there.
  const thrown = status === 404 ? [] : (seen?.failures ?? [])
  const isErrorPage = thrown.length > 0 && answer.isRedirected
  if (status < 300 && answer.hasText !== false && !isErrorPage) return undefined
  const what =
    answer.hasText === false ? `HTTP ${status}, without the text of health.response.contains` : `HTTP ${status}`
  if (thrown.length > 0) return causedBy(what, thrown)
  if (location) return redirectProblem(answer, location)
  if (isLoginForm(answer, seen)) return { message: `${what}: it is behind a login form`, hint: NAME_A_PUBLIC_PAGE }
  if (seen?.logged.length) return causedBy(what, seen.logged)
  if (status === 404 || status === 410)
    return {
      message: `${what}: nothing is there`,
      hint: `check that the release has ${shownAddress(url.pathname)}; a path in health starts below the context path`,
    }
  if (status === 401 || status === 403)
    return {
      message: what,
      hint: 'name a page that needs no login, or give the check a token in health.request.headers',
    }
  if (status < 300) return { message: what, hint: 'request the page to see what it says' }
  return { message: what, hint: [408, 425, 429, 502, 503, 504].includes(status) ? WAIT_LONGER : SEE_LOG }
}

const causedBy = (what: string, cause: Failure[]): HealthProblem => ({
  message: `${what}: ${rootCauseOf(cause)}`,
  hint: 'mend the cause; --verbose shows more frames',
  cause,
})

function redirectProblem({ status, url, isLoop }: Answer, location: URL): HealthProblem {
  const target = shownAddress(location.href).slice(0, 300)
  const wantsTls =
    location.protocol === 'https:' && url.protocol === 'http:' && location.pathname.startsWith(url.pathname)
  if (isLoop && !wantsTls)
    return {
      message: `HTTP ${status} to ${target}, and the redirects do not end`,
      hint: 'name a page that answers by itself',
    }
  return {
    message: `HTTP ${status} to ${target}${wantsTls ? '' : ', which leaves the application'}`,
    hint: wantsTls
      ? 'if a proxy ends TLS in front of it, set health.request.headers=X-Forwarded-Proto: https, which Tomcat heeds if it has a RemoteIpValve; else give health as an https address'
      : 'name a page that answers by itself, such as one that needs no login',
  }
}
