import { builderOf, howToSupply } from '../checks/builder.js'
import { mergeBy, standingFor } from '../support/group.js'
import { count } from '../support/text.js'
import { importsIn } from '../webapp/java-source.js'
import type { Effect, Scene } from './failed-build.js'

const UNKNOWN_CLASS = /^cannot find symbol, symbol: class ([\w$]+)|^package ([A-Z][\w$]*)[\w.]* does not exist/
const UNKNOWN_QUALIFIER = /^cannot find symbol, symbol: variable ([A-Z][\w$]*[a-z][\w$]*)$/

/** A class that is gone from a package that is there: a library may be spread over several jars. */
export function byMissingClass(findings: Effect[], scene: Scene): Effect[] {
  const nameOf = ({ id, message, file }: Effect): string | undefined => {
    const simple =
      id === 'java-error' && (UNKNOWN_CLASS.exec(message) ?? UNKNOWN_QUALIFIER.exec(message))?.slice(1).join('')
    if (!simple) return undefined
    const imported = importsIn(scene.text(file)).flatMap(({ name, isStatic }) => (isStatic ? [] : name))
    return imported.find((name) => name.endsWith(`.${simple}`)) ?? simple
  }
  return mergeBy(findings, nameOf, (effects, name) => {
    if (effects.length === 1) return effects[0]
    const files = new Set(effects.map(({ file }) => file)).size
    const message = `cannot find the class ${name}, which ${count(files, 'file')} ${files > 1 ? 'need' : 'needs'}`
    const hint = name.includes('.')
      ? `add its source, or ${howToSupply('its jar', builderOf(scene.subject.settings))}`
      : 'import it, or add its source'
    return standingFor({ ...effects[0], message, hint }, effects)
  })
}
