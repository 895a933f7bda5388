import { builderOf } from '../checks/builder.js'
import { ClassPath } from '../checks/class-path.js'
import { asOneFinding, followsFromWrongApi, isWrongApi } from '../checks/other-api.js'
import { otherApiHint } from '../compiler/findings.js'
import { isError } from '../support/finding.js'
import { type BuildFinding, type FailedBuild, isCompilerError } from './failed-build.js'

const CLASS_IN_BRACKETS = /\[((?:\w+\.)+[A-Z][\w$]*)\]/g

const filesOf = (found: BuildFinding): string[] => (found.places ?? [found]).map(({ file }) => file)

/** Makes one finding for javax code on a jakarta Tomcat, or the reverse, with all that the compilers make of it. */
export function byOtherApi(findings: BuildFinding[], { subject }: FailedBuild): BuildFinding[] {
  const { application, provided, settings, tomcat } = subject
  const options = { line: tomcat.line, builder: builderOf(settings), provided, providedPackages: [] }
  const classPath = new ClassPath(application, options)
  // Where the application brings the other API along, Jasper only says that it cannot use a tag library's class.
  const namesClassOfOtherApi = ({ id, message }: BuildFinding): boolean =>
    id === 'page-error' &&
    [...message.matchAll(CLASS_IN_BRACKETS)].some(([, name = '']) => classPath.isOfOtherApi(name))
  const hint = otherApiHint(tomcat.line)

  // The compilers' errors cannot be ignored, so they must not join a finding that is.
  const checked = settings.get('ignore').includes('wrong-servlet-api') ? [] : findings.filter(isWrongApi)
  const compiled = findings.filter((found) => found.hint === hint || namesClassOfOtherApi(found))
  const errors = [...checked, ...compiled].filter(isError)
  const [cause] = [...checked, ...compiled.map((found) => ({ ...found, hint }))]
  if (!cause || errors.length === 0) return findings

  // Once a file is known to be written for the other API, the compiler's other errors in it say nothing more.
  const files = new Set(errors.flatMap((found) => [...filesOf(found), found.page]))
  const isInSuchFile = (found: BuildFinding): boolean =>
    isCompilerError(found) && filesOf(found).every((file) => files.has(file) || files.has(found.page ?? file))
  const following = findings.filter((found) => isInSuchFile(found) || followsFromWrongApi(found, tomcat.line))
  const effects = new Set([...checked, ...compiled, ...following])
  const merged = asOneFinding({ ...cause, severity: 'error' }, [...effects])
  return [{ ...merged, page: undefined }, ...findings.filter((found) => !effects.has(found))]
}
