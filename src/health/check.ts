import { setTimeout as sleep } from 'node:timers/promises'
import { rootCauseOf } from '../manager/exceptions.js'
import { networkFailure } from '../manager/failures.js'
import { POLL_MS } from '../manager/manager.js'
import type { Network } from '../manager/network.js'
import { addressPrefixOf } from '../settings/context-path.js'
import type { Settings } from '../settings/settings.js'
import type { Events } from '../support/events.js'
import { healthHeaders, hideHeaders, isOnServer, shownAddress } from './addresses.js'
import { isLoginForm, NAME_A_PUBLIC_PAGE, noAnswer, type HealthProblem, problemWith, type Seen } from './problems.js'
import { type Answer, visit, type Visitor } from './visit.js'

/** What came of one address that did not fail. */
export interface CheckedPage {
  address: string
  /** Where its redirects ended, if there were any. */
  endedAt?: string
  /** Why its answer proves nothing. */
  notMade?: string
}

export interface Health {
  pages: CheckedPage[]
  problem?: HealthProblem
}

export interface Checker {
  settings: Settings
  network: Network
  events: Events
  managerUrl?: string
  /** The token marks tcd's requests for the helper, and lets them through its gate. */
  helper?: { token: string; seen(): Promise<Seen | undefined> }
  signal?: AbortSignal
}

/** Polls each address until it passes, within one `health.timeout`. No credential of the Manager's is sent. */
export async function checkHealth(addresses: string[], checker: Checker): Promise<Health> {
  const deadline = AbortSignal.timeout(Math.ceil(checker.settings.get('health.timeout') * 1000))
  const pages: CheckedPage[] = []
  for (const address of addresses) {
    const result = await checkPage(address, checker, deadline)
    if ('hint' in result) return { pages, problem: result }
    pages.push(result)
  }
  return { pages }
}

async function checkPage(
  address: string,
  checker: Checker,
  deadline: AbortSignal,
): Promise<CheckedPage | HealthProblem> {
  const { settings, events, signal } = checker
  const helper = isOnServer(address, checker.managerUrl) ? checker.helper : undefined
  const visitor = visitorFor(address, { ...checker, helper })
  const hide = (text: string): string => hideHeaders(text, healthHeaders(settings))
  let problem = noAnswer()
  let firstWithCause: HealthProblem | undefined
  let lastStatus: number | undefined
  for (let tries = 1; !deadline.aborted; tries++) {
    const answer = await visit(address, visitor, AbortSignal.any([deadline, signal ?? deadline])).catch(
      (error: unknown) =>
        noAnswer(networkFailure(error, shownAddress(address).replace(/\*+@/, ''), 'health.timeout').message),
    )
    signal?.throwIfAborted()
    if ('status' in answer) {
      // The server is asked only when the answer is a new one.
      const isRepeat = answer.status === lastStatus && answer.status >= 300 && tries % 8 > 0
      lastStatus = answer.status
      if (!isRepeat) {
        const seen = await helper?.seen()
        const page = pageOf(address, answer, seen)
        const found = problemWith(answer, seen)
        const warning = found ? undefined : warningAbout(page, seen)
        if (warning) events.warn(hide(warning))
        if (!found) return { ...page, endedAt: page.endedAt && hide(page.endedAt) }
        problem = { ...found, message: found.message + (page.endedAt ? ` at ${page.endedAt}` : '') }
        firstWithCause ??= problem.cause && problem
      }
    } else if (!deadline.aborted) [problem, lastStatus] = [answer, undefined]
    if (tries === 8) events.step(hide(`Still waiting for ${shownAddress(address)} (${problem.message})`))
    await sleep(POLL_MS, undefined, { signal })
  }
  // A servlet that cannot be loaded throws once, and is "not found" from then on.
  const first = problem.cause ? undefined : firstWithCause
  const answers = first
    ? `first: ${first.message}; last: ${lastStatus ? `HTTP ${lastStatus}` : problem.message}`
    : `last: ${problem.message}`
  const message = `${shownAddress(address)} did not pass within ${settings.get('health.timeout')} s (${answers})`
  return JSON.parse(JSON.stringify({ ...(first ?? problem), message }), (_, value: unknown) =>
    typeof value === 'string' ? hide(value) : value,
  ) as HealthProblem
}

function visitorFor(address: string, { settings, network, managerUrl, helper }: Checker): Visitor {
  const isManager = isOnServer(address, managerUrl)
  const host = isManager || !managerUrl ? settings.get('virtual.host') : undefined
  return {
    dispatcher: network.dispatcher({ isManager }),
    headers: {
      'user-agent': 'tcd',
      'cache-control': 'no-cache',
      ...(host && { host }),
      ...healthHeaders(settings),
      ...(helper && { 'tcd-gate': helper.token }),
    },
    prefix: addressPrefixOf(settings.get('path')),
    cookies: new Map(),
    wanted: settings.get('health.response.contains'),
  }
}

function pageOf(address: string, answer: Answer, seen?: Seen): CheckedPage {
  const { url } = answer
  const endedAt = url.pathname === new URL(address).pathname ? undefined : shownAddress(url.pathname)
  const notMade = isLoginForm(answer, seen) ? 'it is behind a login form' : undefined
  return { address: shownAddress(address), endedAt, notMade }
}

/** A page that did not fail may still prove little. */
function warningAbout({ address, notMade }: CheckedPage, seen?: Seen): string | undefined {
  const thrown = rootCauseOf(seen?.failures)
  if (notMade)
    return `the health check of ${address} was not made: the container answered with its login form, as it does for any guarded path; ${NAME_A_PUBLIC_PAGE}`
  return (
    thrown &&
    `${address} passed, but its request threw ${thrown}; health.response.contains would tell an error page from the real one`
  )
}
