import { builderOf, howToSupply } from '../checks/builder.js'
import { mergeBy, standingFor } from '../support/group.js'
import { importsIn } from '../webapp/java-source.js'
import { type BuildFinding, type FailedBuild, filesNeed } from './failed-build.js'
import { isJdkInternal, USE_PUBLIC_CLASS } from './jdk-classes.js'

const UNKNOWN_CLASS = /^cannot find symbol, symbol: class ([\w$]+)|^package ([A-Z][\w$]*)[\w.]* does not exist/
const UNKNOWN_QUALIFIER = /^cannot find symbol, symbol: variable ([A-Z][\w$]*[a-z][\w$]*)$/

/** One finding for each class that is missing from a package that exists, as when a library has several jars. */
export function byMissingClass(findings: BuildFinding[], build: FailedBuild): BuildFinding[] {
  const nameOf = ({ id, message, file }: BuildFinding): string | undefined => {
    const simple =
      id === 'java-error' && (UNKNOWN_CLASS.exec(message) ?? UNKNOWN_QUALIFIER.exec(message))?.slice(1).join('')
    if (!simple) return undefined
    const imported = importsIn(build.text(file)).flatMap(({ name, isStatic }) => (isStatic ? [] : name))
    return imported.find((name) => name.endsWith(`.${simple}`)) ?? simple
  }
  return mergeBy(findings, nameOf, (effects, name) => {
    if (effects.length === 1) return effects[0]
    const files = new Set(effects.map(({ file }) => file)).size
    const message = `cannot find the class ${name}, which ${filesNeed(files)}`
    const hint = hintFor(name, build)
    return standingFor({ ...effects[0], message, hint }, effects)
  })
}

function hintFor(name: string, { subject }: FailedBuild): string {
  if (isJdkInternal(name)) return USE_PUBLIC_CLASS
  return name.includes('.')
    ? `add its source, or ${howToSupply('its jar', builderOf(subject.settings))}`
    : 'import it, or add its source'
}
