import fs from 'node:fs'
import path from 'node:path'
import { finding, mergeBy, standingFor } from '../support/finding.js'
import type { BuildFinding, FailedBuild } from './failed-build.js'

/** When javac cannot open a jar it finds no package at all, so none of its errors means anything. */
export function byJarThatJavacRefuses(
  findings: BuildFinding[],
  { subject: { application, provided } }: FailedBuild,
): BuildFinding[] {
  const refusals = findings.filter(({ id, message }) => id === 'java-error' && message.startsWith('error reading '))
  const causes = [...application.libraries, ...provided].flatMap(({ name, path: file }) => {
    const reason = refusals
      .find(({ message }) => message.includes(`${path.basename(file)};`))
      ?.message.replace(/^.*?\.jar; /, '')
    const hint = 'replace it with a newer release, or unpack it and pack it again with the JDK\'s "jar"'
    return reason ? [finding('java-error', { file: name }, `the compiler cannot read ${name}: ${reason}`, hint)] : []
  })
  const [first, ...more] = causes
  if (!first) return findings
  const isOfJavac = ({ id }: BuildFinding): boolean => id === 'java-error'
  return [standingFor(first, findings.filter(isOfJavac)), ...findings.filter((found) => !isOfJavac(found)), ...more]
}

/** A package that lies in a damaged jar is not missing. What is left of the jar still spells its name. */
export function byDamagedJar(
  findings: BuildFinding[],
  { subject: { application, settings } }: FailedBuild,
): BuildFinding[] {
  const damaged = application.libraries.filter(({ damage }) => damage)
  if (damaged.length === 0 || settings.get('ignore').includes('unreadable-file')) return findings
  const remains = damaged.map(({ name, path: file }) => ({ name, bytes: fs.readFileSync(file) }))
  const jarOf = ({ id, file, message }: BuildFinding): string | undefined => {
    if (id === 'unreadable-file') return file
    const folder = /^the packages? ([\w.]+).* missing, and /.exec(message)?.[1]?.replaceAll('.', '/')
    // Of a file that is no zip at all, such as a pointer of Git LFS, nothing can be told.
    return folder && remains.find(({ bytes }) => bytes.includes(`${folder}/`) || !bytes.includes('PK\x03\x04'))?.name
  }
  return mergeBy(findings, jarOf, (effects) =>
    effects.length > 1
      ? standingFor(effects.find(({ id }) => id === 'unreadable-file') ?? effects[0], effects)
      : effects[0],
  )
}
