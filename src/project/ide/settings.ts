import os from 'node:os'
import path from 'node:path'
import { contains, isFile, namesIn, relativePath, textIn } from '../../support/files.js'
import { count } from '../../support/text.js'
import { CLASSES, type ProjectLayout } from './layout.js'

const OF_PROJECT =
  /^(\.(classpath|project|settings|idea|tomcatplugin|mymetadata)|nbproject|out|build\.xml|pom\.xml|.*\.(iml|ipr|iws))$/
/** Every Tomcat that tcd supports runs Java 8, and current JDKs compile for nothing older. */
const OLDEST_JAVA_LEVEL = 8

/** Gives the settings for a project that tcd compiles itself. */
export function settingsOf(layout: ProjectLayout): Record<string, string> {
  const { basedir, webapp, javaLevel } = layout
  const shown = (file: string): string => {
    const isOfMaven = contains(path.join(os.homedir(), '.m2'), file) && !contains(basedir, file)
    return isOfMaven ? `~/${relativePath(os.homedir(), file)}` : relativePath(basedir, file) || '.'
  }
  const isPacked = (jar: string): boolean => layout.packed.has(jar) || layout.packed.has(path.dirname(jar))
  const provided = [...layout.provided].filter((jar) => !isPacked(jar))
  const jars = [...layout.packed, ...provided, ...layout.files.filter((jar) => isPacked(jar) || layout.isInLib(jar))]
  const lombok = new Set(jars.filter((jar) => /^lombok(-[\d.]+)?\.jar$/.test(path.basename(jar))))
  const settings = {
    webapp: webapp ? shown(webapp) : '',
    sources: [...layout.sources].map(shown).join(','),
    'compile.release': javaLevel ? `${Math.max(javaLevel, OLDEST_JAVA_LEVEL)}` : '',
    'compile.encoding': layout.encoding ?? '',
    'war.libraries': [...layout.packed].map(shown).join(','),
    classpath: provided.map(shown).join(','),
    'compile.processors': [...lombok].map(shown).join(','),
    overlay: [...new Set(layout.overlays.map(([source, place]) => `${shown(source)}:/${place}`))].join(','),
    exclude: [...new Set([...layout.excluded, ...notToPublish(layout)])].join(','),
  }
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value))
}

/** Gives all that the user should know of those settings. */
export const warningsOf = (layout: ProjectLayout): string[] => [
  ...new Set(layout.problems),
  ...missingLibraries(layout, true),
  ...missingLibraries(layout, false),
  ...sourcesLeftOut(layout),
]

function missingLibraries({ missing }: ProjectLayout, isPacked: boolean): string[] {
  const names = [...missing.keys()].filter((name) => missing.get(name) === isPacked)
  if (names.length === 0) return []
  const what = names.length === 1 ? `the library ${names[0]} was` : `the libraries ${names.join(', ')} were`
  const setting = isPacked ? 'war.libraries' : 'classpath, or to war.libraries if the server lacks them'
  return [`${what} not found: add the jars that the application needs to ${setting}`]
}

/** A web folder may hold the project's own files and its source folders, which Tomcat would serve to anyone. */
function notToPublish({ basedir, webapp, sources, tests, packed, provided }: ProjectLayout): string[] {
  if (!webapp) return []
  const ofProject = namesIn(webapp).filter((name) => (webapp === basedir ? OF_PROJECT : /\.iml$/).test(name))
  const inside = [...sources, ...tests, ...packed, ...provided]
    .filter((file) => file && file !== webapp && contains(webapp, file))
    .map((file) => relativePath(webapp, file))
    .filter((name) => !/^(WEB|META)-INF(\/|$)/.test(name))
  return [...ofProject, ...inside].map((name) => `/${name}`)
}

function sourcesLeftOut({ basedir, webapp = basedir, files, sources, tests }: ProjectLayout): string[] {
  const compiled = [...sources, path.join(webapp, CLASSES)]
  const roots = files
    .filter((file) => file.endsWith('.java') && !compiled.some((folder) => contains(folder, file)) && isFile(file))
    .map((file) => {
      const depth = /^\s*package\s+([\w.]+)/m.exec(textIn(file))?.[1]?.split('.').length ?? 0
      const root = path.resolve(path.dirname(file), '../'.repeat(depth))
      return contains(basedir, root) ? root : path.dirname(file)
    })
  return [...new Set(roots)].map((root) => {
    const what = `${count(roots.filter((each) => each === root).length, 'Java source')} in ${relativePath(basedir, root) || '.'}`
    return tests.has(root)
      ? `the WAR leaves out the tests, ${what}`
      : `the WAR leaves out ${what}: if the application needs that folder, add it to sources`
  })
}
