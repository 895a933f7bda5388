export type Api = 'javax' | 'jakarta'

/** Each supported line of Tomcat has a default version, a Servlet API and a lowest Java level. */
export const LINES = {
  '9.0': { pinned: '9.0.117', api: 'javax', servlet: '4.0', java: 8 },
  '10.1': { pinned: '10.1.59', api: 'jakarta', servlet: '6.0', java: 11 },
  '11.0': { pinned: '11.0.24', api: 'jakarta', servlet: '6.1', java: 17 },
} as const

export type Line = keyof typeof LINES

export const otherApiOf = (line: Line): Api => (LINES[line].api === 'javax' ? 'jakarta' : 'javax')

export const minorOf = (version: string): string => version.split('.').slice(0, 2).join('.')

export function lineOf(version: string): Line | undefined {
  return (Object.keys(LINES) as Line[]).find((line) => line === minorOf(version) || line.startsWith(`${version}.`))
}

export const apiOf = (version: string): Api => (parseInt(version, 10) < 10 ? 'javax' : 'jakarta')

/** Before 9.0.46, vminfo fails on a modern Java, and the Manager may not wait for autoDeploy. A server may hide its version. */
export const mayBeEarlyNine = (version?: string): boolean => !version || /^9\.0\.([1-3]?\d|4[0-5])$/.test(version)

/** Finds the version in a text such as "Apache Tomcat/10.1.60 (Debian)". */
export const tomcatVersionIn = (text: string): string | undefined => /Tomcat[^/\n]*\/(\d+\.\d+\.\d+)/.exec(text)?.[1]
