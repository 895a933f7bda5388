import path from 'node:path'
import { contains, filesBelow, isFile, isFolder, pathsIn, relativePath, textIn } from '../../support/files.js'
import { foldersBelow, foldersUp } from './paths.js'
import type { Module, Project } from './project.js'
import { toolsAt } from './tools.js'

const STRING = /"((?:\\.|[^"\\\n])*)"|'((?:\\.|[^'\\\n])*)'/g
const STRING_OR_COMMENT = new RegExp(String.raw`${STRING.source}|//.*|/\*[^]*?\*/`, 'g')
const APPLIES_WAR =
  /\b(?:id\s*\(?|plugin\s*[:=(])\s*["'](org\.gradle\.)?war["']|\bWarPlugin\b|\bplugins\s*\{[^}]*(?<![\w."'-])war\b/

const stringsIn = (code: string): string[] => Array.from(code.matchAll(STRING), ([, a, b]) => a ?? b ?? '')
const codeIn = (file: string): string =>
  textIn(file).replace(STRING_OR_COMMENT, (found) => (found.startsWith('/') ? '' : found))
const settingsIn = (folder: string): string | undefined =>
  ['settings.gradle', 'settings.gradle.kts'].map((name) => path.join(folder, name)).find(isFile)
const scriptsIn = (folder: string): string[] => pathsIn(folder).filter((file) => /[^/\\]\.gradle(\.kts)?$/.test(file))

export function readGradle(folder: string): Project | undefined {
  const above = foldersUp(folder).find(settingsIn)
  const root = above && includedIn(above).has(folder) ? above : folder
  if (!toolsAt(root).includes('gradle')) return undefined
  const paths = includedIn(root)
  const shared = ['gradle', 'buildSrc', 'build-logic']
    .map((name) => path.join(root, name))
    .filter(isFolder)
    .flatMap((each) =>
      filesBelow(each)
        .filter((name) => /^(?!(build|\.gradle)\/).*\.(gradle|kts?|groovy|java|toml)$/.test(name))
        .map((name) => path.join(each, name)),
    )
  const properties = [path.join(root, 'gradle.properties')].filter(isFile)
  const scripts = [...[...paths.keys()].flatMap(scriptsIn), ...shared, ...properties]
  const buildFiles = new Map(scripts.map((file) => [file, codeIn(file)]))
  const modules = [...paths.keys()].map((each) => describe(each, buildFiles, paths.size > 1 && each === root))
  return {
    tool: 'gradle',
    root,
    modules,
    buildFiles,
    isOwnJar: (name) => [...paths.values()].some((each) => name.startsWith(`${each.replace(/.*:/, '')}-`)),
    // Spring Boot makes its WAR in a task of its own, which "assemble" runs too.
    argumentsFor: (module, withTests) => [
      '--console=plain',
      ...(withTests ? ['test'] : []),
      module ? `${paths.get(module.folder)}:assemble` : 'assemble',
    ],
  }
}

/** Gives each project's path in Gradle, by its folder. */
function includedIn(root: string): Map<string, string> {
  const settings = settingsIn(root)
  const code = settings ? codeIn(settings) : ''
  const found = new Map([[root, '']])
  for (const [, flat, list = ''] of code.matchAll(/\binclude(Flat)?\b(\s*\([^)]*\)|(?:.*,\s*\n)*.*)/g)) {
    const names = stringsIn(list)
    if (names.length === 0 || names.some((name) => name.includes('$'))) {
      // The list is computed, so the folders must tell.
      for (const folder of foldersBelow(root, 3).filter((each) => scriptsIn(each).length > 0))
        found.set(folder, `:${relativePath(root, folder).replaceAll('/', ':')}`)
      continue
    }
    for (const name of names.map((each) => each.replace(/^:?/, ':'))) {
      const moved = [...code.matchAll(/project\s*\(\s*["'](.+?)["']\s*\)\s*\.projectDir\s*=(.*)/g)].find(
        ([, other]) => other === name,
      )
      const place = stringsIn(moved?.[2] ?? '').at(-1) ?? (flat ? '..' : '.') + name.replaceAll(':', '/')
      found.set(path.resolve(root, withoutBase(place)), name)
    }
  }
  return found
}

const withoutBase = (place: string): string => place.replace(/^\$\{?(project\.)?(root|settings|project)Dir\}?\/?/, '')

function describe(folder: string, buildFiles: Map<string, string>, hasModules: boolean): Module {
  const code = scriptsIn(folder)
    .map((file) => buildFiles.get(file))
    .join('\n')
  const stated = (name: string, otherwise: string): string => {
    const value = new RegExp(String.raw`\b(?:${name})(?:\s*=|\.set\s*\()(.*)`).exec(code)?.[1]
    return path.resolve(folder, withoutBase(stringsIn(value ?? '')[0] ?? otherwise))
  }
  const web = stated('webAppDirName|webAppDirectory', 'src/main/webapp')
  // A root's script often applies the plugin to its modules, and a module may get it from there.
  const ownCode = hasModules ? code.replace(/\b(subprojects|allprojects|project\s*\(|configure\s*\()[^]*/, '') : code
  const output = stated('buildDir|buildDirectory', 'build')
  const isAppliedAnywhere = [...buildFiles.values()].some((text) => APPLIES_WAR.test(text))
  return {
    folder,
    isWar: APPLIES_WAR.test(ownCode) || (isFolder(web) && isAppliedAnywhere),
    output: contains(output, folder) ? path.join(folder, 'build') : output,
    copyFolders: [],
    webFolders: [web],
    resourceFolders: [path.join(folder, 'src/main/resources')],
    fillsPlaceholders: /\b(filter|expand)\b/.test(code),
  }
}
